magpie_node_tests(dashboards PACKAGES ${PROJECT_SOURCE_DIR}/dashboards/generator/package.json)
