file(GLOB tests CONFIGURE_DEPENDS test_*.cpp)
add_executable(strew_tests main.cpp ${tests})
strew_configure(strew_tests)
target_link_libraries(strew_tests PRIVATE strew)

# A level that the processor lacks falls back to the widest that it has.
foreach(level baseline avx2 avx512)
  add_test(NAME cpp_${level} COMMAND strew_tests)
  set_tests_properties(cpp_${level} PROPERTIES ENVIRONMENT STREW_SIMD=${level})
endforeach()
