# The command line sees only the API: the installed headers and pipeline/api.
file(GLOB cli_sources CONFIGURE_DEPENDS apps/cli/*.cpp)
add_library(shadowline_cli STATIC ${cli_sources})
shadowline_show(shadowline_cli PRIVATE apps/cli)
shadowline_show(shadowline_cli PRIVATE pipeline/api)
target_include_directories(shadowline_cli PRIVATE pipeline/include)
target_link_libraries(shadowline_cli PRIVATE shadowline_common CLI11::CLI11)
target_precompile_headers(shadowline_cli REUSE_FROM shadowline_precompiled)

# What only a program may do. It is not part of the library.
add_library(shadowline_process STATIC apps/program/process.cpp)
shadowline_show(shadowline_process PUBLIC apps/program)
target_link_libraries(shadowline_process PRIVATE OpenCV_core)

# All the folders go into one shared library, and each command is a small executable on it.
add_library(shadowline_library SHARED ${PROJECT_BINARY_DIR}/precompiled.cpp)
set_target_properties(shadowline_library PROPERTIES OUTPUT_NAME shadowline VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_libraries(shadowline_library PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,shadowline_cli,shadowline_pipeline>")
target_include_directories(shadowline_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/pipeline/include> $<INSTALL_INTERFACE:include>)
target_compile_features(shadowline_library INTERFACE cxx_std_17)
target_link_options(shadowline_library PRIVATE LINKER:--as-needed)

add_executable(shadowline apps/program/main.cpp)
target_link_libraries(shadowline PRIVATE shadowline_library shadowline_process)
set(shadowline_programs shadowline)
foreach(stage calib stereo poses dem mesh panorama costmap report plan evaluate locate drive find reach mission)
  add_executable(shadowline-${stage} apps/program/main.cpp)
  target_compile_definitions(shadowline-${stage} PRIVATE SHADOWLINE_COMMAND="${stage}")
  target_link_libraries(shadowline-${stage} PRIVATE shadowline_library shadowline_process)
  list(APPEND shadowline_programs shadowline-${stage})
endforeach()

add_custom_target(shadowline_programs DEPENDS ${shadowline_programs})

# The build tree has the layout of an installation, so that presets are found the same way in both.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/shadowline)
foreach(folder actions arms missions rovers rules scenes soils)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/data/${folder} ${PROJECT_BINARY_DIR}/share/shadowline/${folder} SYMBOLIC)
endforeach()
