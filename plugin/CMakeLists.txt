file(GLOB_RECURSE protocol_sources CONFIGURE_DEPENDS protocol/*.cpp)
add_library(rfidwire_protocol STATIC ${protocol_sources})
target_include_directories(rfidwire_protocol PUBLIC .)
target_link_libraries(rfidwire_protocol PUBLIC fmt::fmt)
