cmake_minimum_required(VERSION 3.22...3.31)
project(rfidwire VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Wireshark plugin and capture tool for 13.56 MHz RFID serial readers")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(RFIDWIRE_WERROR "Treat compiler warnings as errors" OFF)
add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${RFIDWIRE_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  # It suspects every define({...}), which returns a reference into lasting storage.
  add_compile_options(-Wno-dangling-reference)
endif()
add_compile_definitions(RFIDWIRE_VERSION="${PROJECT_VERSION}")

option(RFIDWIRE_FUZZ "Build the libFuzzer targets, and everything with ASan and UBSan; needs clang" OFF)
if(RFIDWIRE_FUZZ)
  add_compile_options(-O1 -g1 -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/dependencies.cmake)
include(cmake/units.cmake)

add_subdirectory(plugin)
add_subdirectory(capture-tools)
add_subdirectory(packaging)

option(BUILD_TESTING "Build the tests" ON)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(docs/generator)
endif()
