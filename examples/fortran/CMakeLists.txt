cmake_minimum_required(VERSION 3.16)
project(contour Fortran)

find_package(densfit 0.1 REQUIRED Fortran)

add_executable(contour contour.f90)
target_link_libraries(contour densfit::fortran)

add_executable(contour_static contour.f90)
target_link_libraries(contour_static densfit::fortran_static)
