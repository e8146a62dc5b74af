cmake_minimum_required(VERSION 3.25)
project(PlanInMemory LANGUAGES CXX)

find_package(Shadowline 0.1 REQUIRED)
add_executable(plan_in_memory main.cpp)
target_link_libraries(plan_in_memory PRIVATE Shadowline::shadowline)
