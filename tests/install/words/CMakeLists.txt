cmake_minimum_required(VERSION 3.25)
project(CostMapOfDem LANGUAGES CXX)

find_package(Shadowline 0.1 REQUIRED)
add_executable(cost_map_of_dem main.cpp)
target_link_libraries(cost_map_of_dem PRIVATE Shadowline::shadowline)
