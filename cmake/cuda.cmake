# The CUDA code is a library of its own, loaded only when device "cuda" is asked for. Its runtime is
# static, so it loads without a driver and can say that one is missing.

include(CheckLanguage)
check_language(CUDA)
if(NOT CMAKE_CUDA_COMPILER OR NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  if(NOT STREW_CUDA STREQUAL "AUTO")
    message(FATAL_ERROR "strew: STREW_CUDA=${STREW_CUDA} needs nvcc, on Linux")
  endif()
  return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  # Turing, with intermediate code that the driver compiles for anything newer.
  set(CMAKE_CUDA_ARCHITECTURES 75)
endif()
enable_language(CUDA)

add_library(strew_cuda MODULE ${PROJECT_SOURCE_DIR}/cpp/src/cuda/device.cu)
target_include_directories(strew_cuda PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src)
set_target_properties(strew_cuda PROPERTIES
  CUDA_STANDARD 17 CUDA_RUNTIME_LIBRARY Static CUDA_VISIBILITY_PRESET hidden)
target_compile_options(strew_cuda PRIVATE
  -Xcompiler=-Wall,-Wextra $<$<BOOL:${STREW_WERROR}>:-Werror=all-warnings>)
install(TARGETS strew_cuda LIBRARY DESTINATION $<IF:$<BOOL:${STREW_PYTHON}>,.,lib>)
