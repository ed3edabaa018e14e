find_package(nlohmann_json 3.11 REQUIRED)
find_package(ZLIB REQUIRED)
target_link_libraries(stackel PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> ZLIB::ZLIB)
