add_subdirectory(bench)
add_subdirectory(fuzz)

find_package(GTest QUIET)
# The system's Python, which is the one that has the packaged pytest.
find_program(RFIDWIRE_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH)
if(NOT GTest_FOUND OR NOT RFIDWIRE_PYTHON)
  message(STATUS "No tests: GoogleTest or Python is missing. scripts/test installs them.")
  return()
endif()

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(unit_tests ${unit_sources})
unite_by_folder(unit_tests)
target_link_libraries(unit_tests PRIVATE rfidwire_tools rfidwire_unpack GTest::gtest_main)
target_compile_options(unit_tests PRIVATE -O0)
add_test(NAME unit COMMAND unit_tests --gtest_brief=1)

add_library(mock_adapter MODULE e2e/mock_adapter.cpp)

file(GLOB end_to_end_tests CONFIGURE_DEPENDS e2e/test_*.py)
foreach(file ${end_to_end_tests})
  get_filename_component(name ${file} NAME_WE)
  string(REGEX REPLACE "^test_" "e2e." name ${name})
  add_test(NAME ${name} COMMAND ${RFIDWIRE_PYTHON} -B -m pytest -q -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT RFIDWIRE_BUILD=${PROJECT_BINARY_DIR} TIMEOUT 900)
endforeach()
# They run the build, which has nothing left to compile.
set_tests_properties(e2e.demo e2e.install PROPERTIES RESOURCE_LOCK build_folder)
# What `scripts/test FAMILY` runs; e2e/conftest.py narrows it.
set_tests_properties(unit e2e.samples e2e.decode e2e.cards e2e.docs PROPERTIES LABELS family)
