#include "trace/zip_archive.h"

#include <fmt/core.h>
#include <zip.h>

namespace magpie::trace {

ZipArchive::ZipArchive(const std::filesystem::path& file) : name_(file.string()) {
  zip_t* opened = zip_open(file.c_str(), ZIP_RDONLY, nullptr);
  if (opened == nullptr) fail("its list of files is cut short or damaged");
  zip_.reset(opened, zip_discard);
}

void ZipArchive::fail(const std::string& cause) const {
  throw text::InputError({name_}, "the workbook or archive cannot be read: " + cause,
                         "save or copy it again");
}

void ZipArchive::refuse_size(const std::string& limit) const {
  throw text::InputError({name_}, "the workbook passes the limit of " + limit,
                         "save the sheet that is wanted as CSV");
}

std::uint64_t ZipArchive::size(const std::string& name) const {
  zip_stat_t facts{};
  return zip_stat(zip_.get(), name.c_str(), ZIP_FL_NOCASE, &facts) == 0 ? facts.size : 0;
}

std::vector<std::string> ZipArchive::names() const {
  std::vector<std::string> names;
  for (zip_int64_t i = 0; i < zip_get_num_entries(zip_.get(), 0); ++i) {
    if (const char* name = zip_get_name(zip_.get(), i, 0)) names.emplace_back(name);
  }
  return names;
}

bool ZipArchive::has(const std::string& name) const {
  return zip_name_locate(zip_.get(), name.c_str(), ZIP_FL_NOCASE) >= 0;
}

Pieces ZipArchive::open(const std::string& name) const {
  zip_file_t* opened = zip_fopen(zip_.get(), name.c_str(), ZIP_FL_NOCASE);
  if (opened == nullptr) fail(fmt::format("{}: {}", text::quote(name), zip_strerror(zip_.get())));
  // The archive must outlive its open file.
  const std::shared_ptr<zip_file_t> entry(opened, [archive = zip_](zip_file_t* file) { zip_fclose(file); });
  return [archive = *this, entry](std::string& out) {
    std::string piece(kPieceBytes, '\0');
    const zip_int64_t count = zip_fread(entry.get(), piece.data(), piece.size());
    if (count < 0) archive.fail(zip_file_strerror(entry.get()));
    out.append(piece, 0, count);
    return count > 0;
  };
}

}  // namespace magpie::trace
