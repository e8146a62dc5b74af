# The report's page: its script and libraries as one file, which a browser opens from disk.
find_program(NPM npm REQUIRED)
set(web ${PROJECT_BINARY_DIR}/share/shadowline/web)
set(installed_modules ${PROJECT_SOURCE_DIR}/node_modules/.package-lock.json)
file(GLOB_RECURSE web_sources CONFIGURE_DEPENDS report/web/*)
add_custom_command(OUTPUT ${installed_modules} COMMAND ${NPM} ci --no-audit --no-fund --ignore-scripts --loglevel=error
                   DEPENDS package-lock.json WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_custom_command(OUTPUT ${web}/app.js ${web}/app.css ${web}/index.html
                   COMMAND node_modules/.bin/esbuild report/web/main.ts --bundle --minify --target=es2022 --log-level=warning
                           --loader:.png=dataurl --outfile=${web}/app.js
                   COMMAND ${CMAKE_COMMAND} -E copy report/web/index.html ${web}/index.html
                   DEPENDS ${installed_modules} ${web_sources} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_custom_target(shadowline_web ALL DEPENDS ${web}/app.js)
add_dependencies(shadowline shadowline_web)
