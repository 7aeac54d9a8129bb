// A sheet of an .xlsx workbook, as text.
#pragma once

#include "trace/contents.h"
#include "trace/zip_archive.h"

namespace magpie::trace {

bool is_workbook(const ZipArchive& archive);
/// The sheet that the key names, or else the first with numbers. Cells that show as dates become ISO dates.
Contents sheet_contents(const Source& source, const ZipArchive& archive);

}  // namespace magpie::trace
