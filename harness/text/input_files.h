// The files that a command has read, so that it never writes over one.
#pragma once

#include <filesystem>
#include <string>

namespace magpie::text {

/// From now on, every file that passes `require_readable` is an input. A program that reads its own results
/// and then replaces them does not call this.
void protect_inputs();
void note_input(const std::filesystem::path& file);
/// For an input that is itself an earlier result, and is about to be written again with the same meaning.
void release_input(const std::filesystem::path& file);
/// Throws InputError if `output` is an input under any name, or is a folder that holds one.
void refuse_if_input(const std::filesystem::path& output, const std::string& suggestion);

}  // namespace magpie::text
