cmake_minimum_required(VERSION 3.22)
project(rfidwire VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Wireshark plugin and capture tool for 13.56 MHz RFID serial readers")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(RFIDWIRE_WERROR "Treat compiler warnings as errors" OFF)
add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${RFIDWIRE_WERROR}>:-Werror>)
add_compile_definitions(RFIDWIRE_VERSION="${PROJECT_VERSION}")

include(cmake/dependencies.cmake)

add_subdirectory(plugin)
add_subdirectory(capture-tools)

option(BUILD_TESTING "Build the tests" ON)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
