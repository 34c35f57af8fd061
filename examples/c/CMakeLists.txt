cmake_minimum_required(VERSION 3.16)
project(contour C)
set(CMAKE_C_STANDARD 99)
find_package(densfit 0.1 REQUIRED)

add_executable(contour contour.c)
target_link_libraries(contour densfit::densfit)

add_executable(contour_static contour.c)
target_link_libraries(contour_static densfit::static)
