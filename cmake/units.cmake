# Most of a file's compile time goes to library headers, so the files of a folder are compiled as one unit.
# Their file-local names must therefore differ.
option(RFIDWIRE_UNITY "Compile the files of each folder as one unit" ON)

function(unite_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${RFIDWIRE_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder)
    string(MAKE_C_IDENTIFIER "${folder}" group)
    # A family is a namespace of short names to itself, and is rebuilt alone.
    if(NOT folder MATCHES "/families$")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
