# The Python package. build/python/shadowline has the compiled module, and links to the package's Python files.
# The first python3 on the path may be another than the one that Debian's NumPy, OpenCV and GDAL are for.
if(NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED CONFIG)

set(python_package ${PROJECT_BINARY_DIR}/python/shadowline)
file(MAKE_DIRECTORY ${python_package})
file(GLOB python_files CONFIGURE_DEPENDS apps/python/shadowline/*.py apps/python/shadowline/*.pyi apps/python/shadowline/py.typed)
foreach(file ${python_files})
  get_filename_component(name ${file} NAME)
  file(CREATE_LINK ${file} ${python_package}/${name} SYMBOLIC)
endforeach()

# Like the command line, the module sees only the API.
file(GLOB python_sources CONFIGURE_DEPENDS apps/python/native/*.cpp)
Python_add_library(shadowline_python MODULE WITH_SOABI ${python_sources})
shadowline_show(shadowline_python PRIVATE apps/python/native)
shadowline_show(shadowline_python PRIVATE pipeline/api)
target_link_libraries(shadowline_python PRIVATE shadowline_library shadowline_common pybind11::headers)
target_link_options(shadowline_python PRIVATE LINKER:--as-needed)
target_compile_options(shadowline_python PRIVATE $<$<CONFIG:Release>:-O1>)
# The library is in the installation's lib/. In a wheel, the installation is inside the package.
set_target_properties(shadowline_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${python_package}
                      CXX_VISIBILITY_PRESET hidden
                      INSTALL_RPATH "$ORIGIN/installation/${CMAKE_INSTALL_LIBDIR};$ORIGIN/../../../../${CMAKE_INSTALL_LIBDIR}")

install(TARGETS shadowline_python DESTINATION lib/python3/dist-packages/shadowline COMPONENT python)
install(FILES ${python_files} DESTINATION lib/python3/dist-packages/shadowline COMPONENT python)
