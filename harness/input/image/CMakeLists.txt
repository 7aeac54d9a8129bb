find_library(ELF_LIBRARY elf REQUIRED)
magpie_library(image PUBLIC magpie_stm32wl33 magpie_text PRIVATE fmt::fmt ${ELF_LIBRARY})
