add_executable(command_reference command_reference.cpp)
target_link_libraries(command_reference PRIVATE rfidwire_protocol)

set(page ${PROJECT_SOURCE_DIR}/docs/commands.md)
add_custom_target(docs COMMAND command_reference > ${page} COMMENT "Writing docs/commands.md")
add_test(NAME command_reference_is_current
  COMMAND sh -c "\"$0\" | diff \"$1\" -" $<TARGET_FILE:command_reference> ${page})
set_tests_properties(command_reference_is_current PROPERTIES LABELS family)
