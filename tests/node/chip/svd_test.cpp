// The register tables, and what the model makes of each field, against ST's own description of the chip.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <tinyxml2.h>

#include <filesystem>
#include <fstream>
#include <regex>
#include <set>
#include <string>
#include <vector>

#include "chip/bus.h"
#include "chip/chip_map.h"
#include "chip/register_table.h"

namespace magpie::chip {
namespace {

using tinyxml2::XMLElement;

std::string child_text(const XMLElement& element, const char* name) {
  return element.FirstChildElement(name)->GetText();
}

/// Zero if it is left out, as some reset values are.
std::uint32_t child_number(const XMLElement& element, const char* name) {
  if (element.FirstChildElement(name) == nullptr) return 0;
  return static_cast<std::uint32_t>(std::stoul(child_text(element, name), nullptr, 0));
}

/// The tables leave out the prefixes of the SVD's names of registers, and mend two of its misspellings.
std::string table_name(const XMLElement& element) {
  static const std::regex prefix{"^(I2C_|IWDG_|RNG_|RTC_|CRC_(?!INIT$)|AES_|DMA_|SPI_SSP|SPI2S_)"};
  std::string name = child_text(element, "name");
  if (std::string_view{element.Name()} == "register") name = std::regex_replace(name, prefix, "");
  if (name == "CRC_INIT" && child_text(*element.Parent()->Parent()->ToElement(), "name") == "CRC")
    return "INIT";
  if (name == "SNYTH_FREQ") return "SYNTH_FREQ";
  return name == "RX_CRC_FRROR_F" ? "RX_CRC_ERROR_F" : name;
}

const XMLElement* find_named(const XMLElement& parent, const char* list, std::string_view name) {
  const XMLElement* element = parent.FirstChildElement(list)->FirstChildElement();
  while (element != nullptr && table_name(*element) != name) element = element->NextSiblingElement();
  return element;
}

std::vector<const XMLElement*> children(const XMLElement& parent, const char* list) {
  std::vector<const XMLElement*> found;
  for (const XMLElement* each = parent.FirstChildElement(list)->FirstChildElement(); each != nullptr;
       each = each->NextSiblingElement())
    found.push_back(each);
  return found;
}

/// A line of fields.txt.
struct Claim {
  std::string line;
  std::regex blocks, registers, fields;
  bool in_part = false;
};

std::vector<Claim> read_ledger() {
  std::vector<Claim> claims;
  std::ifstream file(MAGPIE_SOURCE_DIR "/tests/node/chip/fields.txt");
  bool in_part = false;
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with('[')) in_part = line.starts_with("[modelled, but");
    if (line.empty() || line.starts_with('[') || line.starts_with('#')) continue;
    std::string blocks, registers, fields;
    std::istringstream{line} >> blocks >> registers >> fields;
    claims.push_back({line, std::regex{blocks}, std::regex{registers}, std::regex{fields}, in_part});
  }
  return claims;
}

/// How many of a field's bits stop a run, with the register's name, when they are changed or read.
unsigned stopping_bits(Bus& bus, Field field, std::uint32_t reset_value) {
  unsigned count = 0;
  for (unsigned bit = field.shift; bit < field.shift + field.width; ++bit) {
    try {
      bus.read(field.address);
      bus.write(field.address, reset_value ^ 1U << bit, UINT32_MAX);
    } catch (const Violation& violation) {
      EXPECT_THAT(violation.what(), testing::StartsWith(register_name(field.address)));
      ++count;
    }
  }
  return count;
}

class Svd : public testing::Test {
 protected:
  void SetUp() override {
    const std::string file = MAGPIE_SOURCE_DIR "/../shared/svd/STM32WL33.svd";
    if (!std::filesystem::exists(file)) GTEST_SKIP() << "no " << file;
    ASSERT_EQ(document_.LoadFile(file.c_str()), tinyxml2::XML_SUCCESS);
  }

  std::vector<std::string> disagreements(const std::vector<NamedRegister>& table) {
    std::vector<std::string> found;
    for (const NamedRegister& reg : table) {
      if (reg.block == "CORTEX") continue;
      const XMLElement* block = find_named(*document_.RootElement(), "peripherals", reg.block);
      const XMLElement* known = block == nullptr ? nullptr : find_named(*block, "registers", reg.name);
      if (known == nullptr ||
          child_number(*block, "baseAddress") + child_number(*known, "addressOffset") != reg.address ||
          child_number(*known, "resetValue") != reg.reset_value) {
        found.push_back(fmt::format("{} {}", reg.block, reg.name));
        continue;
      }
      for (const auto& [name, field] : reg.fields) {
        const XMLElement* bits = find_named(*known, "fields", name);
        if (bits == nullptr || field.address != reg.address ||
            child_number(*bits, "bitOffset") != field.shift ||
            child_number(*bits, "bitWidth") != field.width) {
          found.push_back(fmt::format("{} {} {}", reg.block, reg.name, name));
        }
      }
    }
    return found;
  }

  tinyxml2::XMLDocument document_;
};

TEST_F(Svd, EveryRegisterAndFieldOfThePortAgrees) {
  EXPECT_GT(register_table().size(), 50);
  EXPECT_THAT(disagreements(model_register_table()), testing::IsEmpty());
}

TEST_F(Svd, TheMapOfTheChipAgrees) {
  int compared = 0;
  for (const MappedBlock& block : chip_map()) {
    const XMLElement* known = find_named(*document_.RootElement(), "peripherals", block.name);
    if (block.name == "CORTEX" || block.name == "MPU") continue;
    ASSERT_NE(known, nullptr) << block.name;
    for (const XMLElement* reg = known->FirstChildElement("registers")->FirstChildElement(); reg != nullptr;
         reg = reg->NextSiblingElement()) {
      const std::uint32_t offset = child_number(*reg, "addressOffset");
      // Past this lie only numbers that identify a block.
      if (offset > 0x200) continue;
      const auto mapped = std::ranges::find(block.registers, child_number(*known, "baseAddress") + offset,
                                            &MappedRegister::address);
      ASSERT_NE(mapped, block.registers.end()) << block.name << " " << child_text(*reg, "name");
      EXPECT_EQ(mapped->reset_value, block.modelled ? child_number(*reg, "resetValue") : 0) << mapped->name;
      ++compared;
    }
  }
  EXPECT_GT(compared, 400);
}

TEST_F(Svd, EveryFieldIsModelledOrHasNoEffectOrStopsTheRun) {
  const std::vector<Claim> ledger = read_ledger();
  std::set<std::string> unused;
  for (const Claim& claim : ledger) unused.insert(claim.line);
  Bus bus;
  bus.port_only = false;
  int fields = 0;
  for (const XMLElement* block : children(*document_.RootElement(), "peripherals")) {
    std::vector<const Claim*> of_block;
    for (const Claim& claim : ledger) {
      if (std::regex_match(table_name(*block), claim.blocks)) of_block.push_back(&claim);
    }
    for (const XMLElement* reg : children(*block, "registers")) {
      const std::string name = table_name(*reg);
      std::vector<const Claim*> of_register = of_block;
      std::erase_if(of_register,
                    [&](const Claim* claim) { return !std::regex_match(name, claim->registers); });
      for (const XMLElement* bits : children(*reg, "fields")) {
        const Field field{child_number(*block, "baseAddress") + child_number(*reg, "addressOffset"),
                          static_cast<std::uint8_t>(child_number(*bits, "bitOffset")),
                          static_cast<std::uint8_t>(child_number(*bits, "bitWidth"))};
        std::vector<const Claim*> claims = of_register;
        std::erase_if(
            claims, [&](const Claim* claim) { return !std::regex_match(table_name(*bits), claim->fields); });
        const unsigned stopping = stopping_bits(bus, field, child_number(*reg, "resetValue"));
        const bool agrees = claims.empty() ? stopping == field.width
                                           : claims.size() == 1 && claims[0]->in_part == (stopping > 0) &&
                                                 stopping < field.width;
        EXPECT_TRUE(agrees) << table_name(*block) << " " << name << " " << table_name(*bits) << " has "
                            << claims.size() << " lines in the ledger, and " << stopping << " bits that stop";
        for (const Claim* claim : claims) unused.erase(claim->line);
        ++fields;
      }
    }
  }
  EXPECT_EQ(fields, 2403);
  EXPECT_THAT(unused, testing::IsEmpty());
}

TEST_F(Svd, AWrongAddressBitWidthOrNameIsFound) {
  const std::vector<NamedRegister> wrong{
      {"RCC", "CR", 0x48400004, 0x1400},
      {"RCC", "CR", 0x48400000, 0x1400, {{"HSEON", {0x48400000, 17, 1}}, {"LSEON", {0x48400000, 4, 2}}}},
      {"RCC", "CR9", 0x48400000, 0x1400}};
  EXPECT_THAT(disagreements(wrong),
              testing::ElementsAre("RCC CR", "RCC CR HSEON", "RCC CR LSEON", "RCC CR9"));
}

TEST_F(Svd, TheInterruptNumbersAgree) {
  std::uint32_t lines = 0;
  for (const XMLElement* block =
           document_.RootElement()->FirstChildElement("peripherals")->FirstChildElement();
       block != nullptr; block = block->NextSiblingElement()) {
    for (const XMLElement* line = block->FirstChildElement("interrupt"); line != nullptr;
         line = line->NextSiblingElement("interrupt")) {
      const std::string name = child_text(*line, "name");
      if (name == "GPIOA" || name == "LPAWUR" || name == "MR_SUBG")
        lines |= 1U << child_number(*line, "value");
    }
  }
  EXPECT_EQ(lines,
            stm32wl33::kPortAInterrupt | stm32wl33::kWakeReceiverInterrupt | stm32wl33::kMainRadioInterrupt);
}

}  // namespace
}  // namespace magpie::chip
