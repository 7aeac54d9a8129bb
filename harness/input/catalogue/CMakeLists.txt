magpie_library(catalogue PUBLIC magpie_node magpie_text)
# The program carries a copy of the shipped parts, so that it needs nothing beside it.
set(parts cells.yaml chargers.yaml stores.yaml buildings.yaml)
list(TRANSFORM parts PREPEND ${PROJECT_SOURCE_DIR}/deploy/parts/)
magpie_embed(magpie_catalogue ${parts})
