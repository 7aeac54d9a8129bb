#include "manifest/wiring_keys.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <span>

#include "manifest/fields.h"

namespace magpie::manifest {
namespace {

constexpr std::size_t kMostInputs = 100'000, kMostSensors = 16, kLongestText = 65'536;
constexpr unsigned kClockChipAddress = 0x69;

std::span<const text::Value> items_under(const text::Value& map, std::string_view key,
                                         std::size_t most = kMostInputs) {
  const text::Value* list = map.kind == text::Value::Kind::map ? map.find(key) : nullptr;
  if (list == nullptr) return {};
  if (list->items().size() > most) list->fail(fmt::format("there are more than {} of these", most));
  return list->items();
}

Nanos time_of_input(const text::Value& item) {
  const text::Value* at = item.find("at");
  return at != nullptr ? at->time({"0s", kLongestTime}) : Nanos{};
}

/// In decimal, or as datasheets give it, in hexadecimal after 0x.
std::uint8_t read_byte(const text::Value& value, unsigned highest = 0xFF) {
  const std::string& digits = value.string();
  const bool hexadecimal = digits.starts_with("0x") || digits.starts_with("0X");
  const char* const end = digits.data() + digits.size();
  unsigned number = 0;
  const auto [stop, error] =
      std::from_chars(digits.data() + (hexadecimal ? 2 : 0), end, number, hexadecimal ? 16 : 10);
  if (error != std::errc{} || stop != end || number > highest)
    value.fail(fmt::format("{} is not a number from 0 to {:#x}", text::quote(digits), highest));
  return static_cast<std::uint8_t>(number);
}

chip::PinDrive read_drive(const text::Value& item) {
  using Kind = chip::PinDrive::Kind;
  item.allow_keys({"pin", "at", "level", "period"});
  chip::PinDrive drive{.at = time_of_input(item), .pin = read_pin(item.require("pin", "PB1"))};
  if (const text::Value* given = item.one_of({"level", "period"});
      given != nullptr && given->key == "period") {
    drive.kind = Kind::square;
    drive.period = given->time({"1us", kLongestTime});
    return drive;
  }
  const text::Value& level = item.require("level", "1.2V");
  if (level.string().find_first_of("0123456789") == std::string::npos) {
    drive.kind = static_cast<Kind>(level.choice({"open", "low", "high"}));
  } else {
    drive.kind = Kind::voltage;
    drive.millivolts = static_cast<std::uint16_t>(level.count(text::Dimension::voltage, -3, {"0V", "3.6V"}));
  }
  return drive;
}

chip::TypedText read_typed_text(const text::Value& item) {
  item.allow_keys({"at", "text", "to"});
  const text::Value& typed = item.require("text", R"("help\r\n")");
  if (typed.string().size() > kLongestText)
    typed.fail(fmt::format("the text is longer than {} bytes", kLongestText));
  const text::Value* to = item.find("to");
  return {item.require("at", "2s").time({"0s", kLongestTime}),
          to != nullptr && to->choice({"usart", "lpuart"}) == 1, typed.string()};
}

void read_sensor(const text::Value& item, chip::Wiring& wiring) {
  using Port = chip::Sensor::Port;
  item.allow_keys({"bus", "address", "select", "registers"});
  const auto port = static_cast<Port>(item.require("bus", "i2c1").choice({"i2c1", "i2c2", "spi1", "spi3"}));
  const bool on_spi = port == Port::spi1 || port == Port::spi3;
  if (const text::Value* stray = item.find(on_spi ? "address" : "select"))
    stray->fail("a sensor on I2C has an 'address', and one on SPI a pin to 'select' it");
  const text::Value& place = on_spi ? item.require("select", "PA9") : item.require("address", "0x44");
  const unsigned selector = on_spi ? read_pin(place) : read_byte(place, 0x7F);
  if (wiring.clock_chip && port == Port::i2c1 && selector == kClockChipAddress)
    place.fail("the clock chip has this address");
  for (const chip::Sensor& other : wiring.sensors) {
    if (other.port == port && other.selector == selector)
      place.fail("another sensor on this bus has the same");
  }

  const unsigned last_register = on_spi ? 0x7F : 0xFF;
  for (const text::Value& values : items_under(item, "registers")) {
    values.allow_keys({"at", "from", "bytes"});
    chip::SensorValues run{time_of_input(values), wiring.sensors.size(),
                           read_byte(values.require("from", "0x0F"), last_register)};
    const text::Value& bytes = values.require("bytes", "[0x12, 0x34]");
    if (run.first_register + bytes.items().size() > last_register + 1)
      bytes.fail(fmt::format("these run past the last register, {:#x}", last_register));
    for (const text::Value& byte : bytes.items()) run.bytes.push_back(read_byte(byte));
    wiring.values.push_back(std::move(run));
  }
  wiring.sensors.push_back({port, selector});
}

}  // namespace

unsigned read_pin(const text::Value& name) {
  // ST's documents also write PB4 as PB.04.
  std::string plain;
  for (const unsigned char letter : name.string()) plain += static_cast<char>(std::toupper(letter));
  if (plain.size() > 3 && plain[2] == '.') plain.erase(2, 1);
  if (plain.size() > 3 && plain[2] == '0') plain.erase(2, 1);
  for (unsigned pin = 0; pin < chip::kPins; ++pin) {
    if (chip::pin_name(pin) == plain) return pin;
  }
  name.fail("there is no such pin", "they are PA0 to PA15 and PB0 to PB15");
}

chip::Wiring read_wiring(const text::Value& image, bool has_port) {
  chip::Wiring wiring{.clock_chip = has_port, .reports_waits = !has_port};
  if (const text::Value* board = image.kind == text::Value::Kind::map ? image.find("board") : nullptr) {
    wiring.clock_chip = board->choice({"nucleo", "magpie"}) == 1;
    if (has_port && !wiring.clock_chip)
      board->fail("Magpie's port needs the clock chip, which a plain Nucleo lacks");
  }
  for (const text::Value& pin : items_under(image, "trace")) wiring.traced_pins |= 1U << read_pin(pin);
  for (const text::Value& item : items_under(image, "pins")) wiring.drives.push_back(read_drive(item));
  for (const text::Value& item : items_under(image, "uart")) wiring.texts.push_back(read_typed_text(item));
  for (const text::Value& item : items_under(image, "sensors", kMostSensors)) read_sensor(item, wiring);
  std::ranges::stable_sort(wiring.drives, {}, &chip::PinDrive::at);
  std::ranges::stable_sort(wiring.texts, {}, &chip::TypedText::at);
  std::ranges::stable_sort(wiring.values, {}, &chip::SensorValues::at);
  return wiring;
}

}  // namespace magpie::manifest
