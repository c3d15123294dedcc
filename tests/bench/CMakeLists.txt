add_executable(line_load EXCLUDE_FROM_ALL line_load.cpp)
target_link_libraries(line_load PRIVATE rfidwire_tools)

add_library(null_plugin MODULE EXCLUDE_FROM_ALL null_plugin.cpp)
target_link_libraries(null_plugin PRIVATE PkgConfig::WIRESHARK wiretap)
target_include_directories(null_plugin PRIVATE ../../plugin)
set_target_properties(null_plugin PROPERTIES PREFIX ""
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/plugins/${WIRESHARK_MINOR_VERSION}/epan)

add_custom_target(benchmarks DEPENDS line_load null_plugin)
