cmake_minimum_required(VERSION 3.16)
project(contour CXX)
set(CMAKE_CXX_STANDARD 17)
find_package(densfit 0.1 REQUIRED)

add_executable(contour contour.cpp)
target_link_libraries(contour densfit::densfit)

add_executable(contour_static contour.cpp)
target_link_libraries(contour_static densfit::static)
