cmake_minimum_required(VERSION 3.21)
project(example LANGUAGES CXX)

# Either an installed strew, or its source with -DSTREW_SOURCE=path.
if(STREW_SOURCE)
  add_subdirectory(${STREW_SOURCE} strew)
else()
  find_package(strew CONFIG REQUIRED)
endif()

add_executable(example main.cpp)
target_link_libraries(example PRIVATE strew::strew)
