find_package(pegtl 3 REQUIRED)
set(plugin_libraries taocpp::pegtl)
