#include "flashed/gdb_server.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

namespace magpie::flashed {
namespace {

constexpr std::size_t kStatusRegister = 16;
constexpr std::uint32_t kMostBytesRead = 1024;
constexpr const char* kRefused = "E01";

std::string target_description() {
  std::string xml = R"(<target><architecture>arm</architecture><feature name="org.gnu.gdb.arm.m-profile">)";
  for (int number = 0; number <= 12; ++number)
    xml += fmt::format(R"(<reg name="r{}" bitsize="32"/>)", number);
  return xml + R"(<reg name="sp" bitsize="32" type="data_ptr"/><reg name="lr" bitsize="32"/>)" +
         R"(<reg name="pc" bitsize="32" type="code_ptr"/><reg name="xpsr" bitsize="32"/></feature></target>)";
}

/// Takes a hexadecimal number, and the separator after it.
std::uint32_t take_number(std::string_view& text) {
  std::uint32_t number = 0;
  const char* end = std::from_chars(text.data(), text.data() + text.size(), number, 16).ptr;
  text.remove_prefix(std::min(text.size(), static_cast<std::size_t>(end - text.data()) + 1));
  return number;
}

std::string in_hex(std::string_view text) {
  std::string digits;
  for (const char letter : text) digits += fmt::format("{:02x}", static_cast<std::uint8_t>(letter));
  return digits;
}

std::string read_registers(const chip::Cortex& cortex) {
  std::string digits;
  for (const std::uint32_t value : cortex.context.r)
    digits += fmt::format("{:08x}", __builtin_bswap32(value));
  return digits + fmt::format("{:08x}", __builtin_bswap32(cortex.status_register()));
}

std::string write_register(std::string_view request, chip::Cortex& cortex) {
  const std::uint32_t number = take_number(request);
  const std::uint32_t value = __builtin_bswap32(take_number(request));
  if (number > kStatusRegister) return kRefused;
  if (number == kStatusRegister) {
    cortex.set_flags(value);
  } else {
    cortex.context.r[number] = number == chip::Cortex::kPc ? value & ~1U : value;
  }
  return "OK";
}

/// A peripheral's register shows what was last stored in it, and does not notice.
std::string read_memory(std::string_view request, const chip::BoardModel& board) {
  const std::uint32_t start = take_number(request);
  const std::uint32_t size = std::min(take_number(request), kMostBytesRead);
  std::string digits;
  for (std::uint32_t address = start; address - start < size; ++address) {
    const auto cell = board.cortex.view(address, 1);
    const std::uint32_t* word = board.bus.peek(address & ~3U);
    if (cell.empty() && word == nullptr) break;
    digits += fmt::format("{:02x}", cell.empty() ? *word >> address % 4 * 8 & 0xFFU : cell[0]);
  }
  return digits.empty() ? kRefused : digits;
}

std::string write_memory(std::string_view request, chip::Cortex& cortex) {
  const std::uint32_t address = take_number(request);
  const std::uint32_t size = take_number(request);
  const std::span<std::uint8_t> cells = cortex.find_memory(address, size);
  if (cells.size() != size || request.size() != std::size_t{2} * size) return kRefused;
  for (std::size_t index = 0; index < size; ++index) {
    std::string_view pair = request.substr(2 * index, 2);
    cells[index] = static_cast<std::uint8_t>(take_number(pair));
  }
  return "OK";
}

}  // namespace

chip::Nanos GdbServer::before_step(chip::BoardModel& board, chip::Nanos until) {
  constexpr std::uint64_t kStepsPerLook = 4096;
  if (!link_->connected()) return until;
  if (board.next_activity() < start_) return std::min(until, start_);
  if (!board.executes_next()) return until;
  board.cortex.enter_due_exception();
  if (pending_ == none && breakpoints_.contains(board.cortex.context.r[chip::Cortex::kPc])) pending_ = trap;
  if (pending_ == none && ++steps_ % kStepsPerLook == 0 && link_->interrupted()) pending_ = interrupt;
  if (pending_ != none) serve(board, std::exchange(pending_, none));
  return board.next_activity() + chip::Nanos{1};
}

void GdbServer::on_fault(std::string_view cause) {
  if (!awaited_) return;
  say(fmt::format("hard fault: {}\n", cause));
  pending_ = segmentation;
}

void GdbServer::on_failure(chip::BoardModel& board, std::string_view why) {
  board.cortex.context.r[chip::Cortex::kPc] = board.cortex.instruction_address();
  if (awaited_) say(fmt::format("{}\n", why));
  serve(board, aborted);
}

void GdbServer::on_end(int status) {
  // A board that never ran leaves gdb's first questions open.
  while (!awaited_) {
    const std::optional<std::string> request = link_->receive();
    if (!request || request == "?") break;
    link_->send("");
  }
  link_->send(fmt::format("W{:02x}", status));
}

void GdbServer::say(std::string_view text) { link_->send("O" + in_hex(text)); }

void GdbServer::serve(chip::BoardModel& board, Signal signal) {
  const std::string stopped = fmt::format("S{:02x}", static_cast<unsigned>(signal));
  if (std::exchange(awaited_, false)) link_->send(stopped);
  while (const std::optional<std::string> request = link_->receive()) {
    const char kind = request->empty() ? ' ' : request->front();
    if (kind == 'c' || kind == 'C' || kind == 's' || kind == 'S') {
      if (kind == 's' || kind == 'S') pending_ = trap;
      awaited_ = true;
      return;
    }
    killed_ = kind == 'k';
    if (!killed_) link_->send(kind == '?' ? stopped : answer(*request, board));
    if (killed_ || kind == 'D') link_->hang_up();
  }
}

std::string GdbServer::answer(std::string_view request, chip::BoardModel& board) {
  const auto is = [&](std::string_view start) {
    const bool found = request.starts_with(start);
    if (found) request.remove_prefix(start.size());
    return found;
  };
  if (is("g")) return read_registers(board.cortex);
  if (is("P")) return write_register(request, board.cortex);
  if (is("m")) return read_memory(request, board);
  if (is("M")) return write_memory(request, board.cortex);
  if (is("Z0,") || is("Z1,")) {
    breakpoints_.insert(take_number(request));
    return "OK";
  }
  if (is("z0,") || is("z1,")) {
    breakpoints_.erase(take_number(request));
    return "OK";
  }
  if (is("D") || is("H")) return "OK";
  if (is("qSupported")) return "PacketSize=1000;qXfer:features:read+";
  if (is("qXfer:features:read:target.xml:0,")) return "l" + target_description();
  if (is("qRcmd,")) {
    return in_hex(
        request == in_hex("time")
            ? fmt::format("{:.9f} s\n", std::chrono::duration<double>(board.next_activity()).count())
            : "the only command is: monitor time\n");
  }
  return "";
}

}  // namespace magpie::flashed
