// Between the reset code and the image that it starts. Each kind of image defines the first two functions.
#pragma once

namespace magpie::stm32wl33 {

/// Runs on the fresh stack, with RAM as it was found and interrupts masked.
[[noreturn]] void start_image();
[[noreturn]] void on_processor_fault();

/// Gives static variables their first values. Nothing in an image has a constructor that must run.
void initialise_ram();

}  // namespace magpie::stm32wl33
