# All the folders go into one shared library, and each command is a small executable on it.
add_library(shadowline_library SHARED ${PROJECT_BINARY_DIR}/precompiled.cpp)
set_target_properties(shadowline_library PROPERTIES OUTPUT_NAME shadowline VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_libraries(shadowline_library PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,shadowline_pipeline>")
target_include_directories(shadowline_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/pipeline/include> $<INSTALL_INTERFACE:include>)
target_link_options(shadowline_library PRIVATE LINKER:--as-needed)

add_executable(shadowline pipeline/main/main.cpp)
target_link_libraries(shadowline PRIVATE shadowline_library)
set(shadowline_programs shadowline)
foreach(stage calib stereo dem mesh panorama costmap report plan evaluate locate drive)
  add_executable(shadowline-${stage} pipeline/main/main.cpp)
  target_compile_definitions(shadowline-${stage} PRIVATE SHADOWLINE_COMMAND="${stage}")
  target_link_libraries(shadowline-${stage} PRIVATE shadowline_library)
  list(APPEND shadowline_programs shadowline-${stage})
endforeach()

add_custom_target(shadowline_programs DEPENDS ${shadowline_programs})

# The build tree has the layout of an installation, so that presets are found the same way in both.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/shadowline)
foreach(folder rovers rules scenes soils)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/data/${folder} ${PROJECT_BINARY_DIR}/share/shadowline/${folder} SYMBOLIC)
endforeach()
