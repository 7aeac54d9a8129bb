// The settings of firmware in C, in its image.
#pragma once

#include "image/image.h"
#include "manifest/own_firmware.h"

namespace magpie::board {

bool declares_settings(const Image& image);
/// Gives each setting that the image declares the value that it has in the emulation. Throws
/// text::InputError, and then leaves the image as it was, unless both declare the same settings.
void put_library_settings(Image& image, const manifest::OwnFirmware& firmware);

}  // namespace magpie::board
