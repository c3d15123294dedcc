file(GLOB_RECURSE tool_sources CONFIGURE_DEPENDS *.cpp)
set(cli_sources ${tool_sources})
list(FILTER cli_sources INCLUDE REGEX "/cli/[^/]*$")
list(REMOVE_ITEM tool_sources ${cli_sources})

# Everything but the command line, so that unit tests and fuzzers can link it.
add_library(rfidwire_tools STATIC ${tool_sources})
unite_by_folder(rfidwire_tools)
target_include_directories(rfidwire_tools PUBLIC .)
target_link_libraries(rfidwire_tools PUBLIC rfidwire_protocol wiretap Threads::Threads
  PRIVATE PkgConfig::PCRE2 nlohmann_json::nlohmann_json)

add_executable(rfidwire ${cli_sources})
unite_by_folder(rfidwire)
target_link_libraries(rfidwire PRIVATE rfidwire_tools CLI11::CLI11)
set_target_properties(rfidwire PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# Parsing options is not hot, and optimising CLI11 is most of the build's time.
target_compile_options(rfidwire PRIVATE -O0)

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/extcap)
file(CREATE_LINK ../rfidwire ${PROJECT_BINARY_DIR}/extcap/rfidwire SYMBOLIC)
