#include "chip/omissions.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

#include "chip/chip_map.h"

namespace magpie::chip {
namespace {

struct OmissionRow {
  std::string_view block;  ///< Or the start of several blocks' names.
  std::string_view name;
  std::uint32_t bits;
  std::string_view feature;
};

constexpr std::uint32_t kReading = 0, kAll = UINT32_MAX;
constexpr std::string_view kTesting = "a mode for testing the chip",

                           kSmbus = "SMBus", kFraming = "a line that a plain terminal cannot share";

// The chip's tests go through the SVD file with these masks, and hold every other field to a ledger.
constexpr auto kOmissionRows = std::to_array<OmissionRow>({
    {"SYSTEM_CTRL", "PWRC_IER", 0x5, "an interrupt on a brownout or a wake-up"},
    {"SYSTEM_CTRL", "GPIO_SWA_CTRL", kAll, kTesting},
    {"SYSTEM_CTRL", "INTAI_IER", 0x23, "an interrupt on the radio's activity"},
    {"SYSTEM_CTRL", "RF_DTB_CONFIG", kAll, kTesting},
    {"FLASH_CTRL", "CONFIG", 0x46, "remapping, or flash that sleeps or refuses bursts"},
    {"FLASH_CTRL", "LFSRVAL", kReading, "the signature of flash"},
    {"FLASH_CTRL", "UNLOCK012", kAll, "a key for flash"},
    {"FLASH_CTRL", "UNLOCK3", kAll, "a key for flash"},
    {"I2C", "CR1", 0xF10000, kSmbus},
    {"I2C", "CR1", 0x8, "a slave that waits to be addressed"},
    {"I2C", "CR2", 0x4000000, kSmbus},
    {"I2C", "TIMEOUT", 0x80008000, kSmbus},
    {"USART", "CR1", 0xC002000, "mute mode or a receiver's timeout"},
    {"USART", "CR2", 0x009FC801, "a synchronous, LIN, inverted or swapped line, or a receiver's timeout"},
    {"USART", "CR3", 0x100472A, kFraming},
    {"USART", "RQR", 0x7, "a break, mute mode or the detection of a rate"},
    {"LPUART", "CR1", 0x2000, "mute mode"},
    {"LPUART", "CR2", 0xF8000, "an inverted or swapped line"},
    {"LPUART", "CR3", 0x4708, kFraming},
    {"LPUART", "RQR", 0x6, "a break or mute mode"},
    {"SPI", "CR1", 0xFC80, "a CRC, a single line or the lowest bit first"},
    {"SPI", "CR2", 0x6018, "TI frames, pulses of NSS or packed DMA"},
    {"SPI3", "I2SCFGR", 0xC00, "I2S"},
    {"ADC", "CTRL", 0x10, kTesting},
    {"ADC", "TEST_CONF", kAll, kTesting},
    {"ADC", "DTB_CONF", 0x70F, kTesting},
    {"GPIO", "LCKR", 0x10000, "locked pins"},
    {"RCC", "CR", 0x8000, "a test of the radio's clock"},
    {"RCC", "CIER", kAll, "the oscillators' interrupts"},
    {"RCC", "CSCMDR", 0x41, "a clock switch by request"},
    {"RCC", "DBGR", kAll, kTesting},
    {"RCC", "AHBSMENR", kAll, "clocks that stop in sleep"},
    {"RCC", "APB0SMENR", kAll, "clocks that stop in sleep"},
    {"RCC", "APB1SMENR", kAll, "clocks that stop in sleep"},
    {"PWRC", "CR1", 0x124, "another threshold for a brownout, or manual bias"},
    {"PWRC", "CR2", 0xC00, "the radio's own regulator"},
    {"PWRC", "IWUP", 0x717, "waking on the falling edge of an internal line"},
    {"PWRC", "CR5", 0x84C0, "running without the switching regulator"},
    {"PWRC", "DBGR", 0x781, "a DEEPSTOP that keeps the debugger alive, or a test"},
    {"PWRC", "DBGSMPS", kAll, kTesting},
    {"PWRC", "DBG_STATUS_REG1", kReading, kTesting},
    {"PWRC", "DBG_STATUS_REG2", kReading, kTesting},
    {"RNG", "TCR", kAll, kTesting},
    {"RNG", "ITIP", kAll, kTesting},
    {"MR_SUBG", "SINGEN_ANA_ENG", kAll, kTesting},
    {"MR_SUBG", "SUBG_DIG_CTRL0", kAll, kTesting},
    {"STATIC", "PCKT_CONFIG", 0x8, "a second sync word"},
    {"STATIC", "PCKT_CTRL", 0x1F0, "a direct mode"},
    {"STATIC", "PA_CONFIG", 0x2000, "linear levels of the amplifier"},
    {"STATIC", "AS_QI_CTRL", 0x6000, "dynamic carrier sense"},
    {"STATIC", "DSSS_CTRL", 0x80, "spreading"},
    {"DYNAMIC_REG", "ADDITIONAL_CTRL", 0x80700000, "the capture of a time, or a second antenna"},
    {"DYNAMIC_REG", "COMMAND", 0x6000000, "a radio that stays ready between commands"},
    {"STATUS", "QI_INFO", kReading, "the quality of a packet's preamble and sync word"},
    {"STATUS", "SEQ_INFO", kReading, "the sequencer's inner state"},
    {"STATUS", "RX_CRC_REG", kReading, "the received CRC"},
    {"STATUS", "IQC_CORRECTION_OUT", kReading, "the result of a calibration"},
    {"STATUS", "PA_SAFEASK_OUT", kReading, "the result of a calibration"},
    {"MISC", "RRM_UDRA_CTRL", kAll, "a list of commands in RAM"},
    {"RETAINED", "WAKEUP_CTRL", 0x80000000, "a sequence that a timer starts"},
    {"RETAINED", "RRM_CMDLIST_PTR", 0x80000000, "a list of commands in RAM"},
    {"LPAWUR", "RFIP_CONFIG", 0x6, "waking on less than a valid CRC"},
    {"TIM", "CR1", 0x860, "counting up and down, or a flag in the count"},
    {"TIM", "CR2", 0x3DD, "a trigger other than reset or update, or an option for motors"},
    {"TIM", "SMCR", 0x14007, "a slave mode or an external clock"},
    {"TIM", "EGR", 0xE0, "a trigger, break or commutation"},
    {"TIM", "CCMR1", 0x1010000, "a combined or retriggered output"},
    {"TIM", "DCR", kAll, "DMA in bursts"},
    {"TIM", "DMAR", kAll, "DMA in bursts"},
    {"TIM", "TISEL", kAll, "another input"},
    {"TIM2", "CCMR2", 0x1010000, "a combined or retriggered output"},
    {"TIM2", "OR1", 0x5, "an input from the ADC or the comparator"},
    {"TIM16", "CCER", 0x4, "the complementary output"},
    {"TIM16", "BDTR", 0x14005FFF, "breaks, dead time or locking"},
    {"TIM16", "OR1", 0x4, "an input from the comparator or MCO"},
    {"RTC", "CR", 0x1E30800, "a time stamp, an output or summer time"},
    {"RTC", "SHIFTR", kAll, "a shift of the time"},
    {"RTC", "CALR", 0x81FF, "calibration"},
    {"RTC", "TAMPCR", 0x1, "the detection of tampering"},
    {"DAC", "CR", 0x18000, "the buffer for LC sensors"},
    {"COMP", "CSR", 0x1C0000, "blanking"},
    {"AES", "CR", 0x10000, "CCM"},
});

}  // namespace

const std::vector<Omission>& omissions() {
  static const std::vector<Omission> all = [] {
    std::vector<Omission> found;
    for (const OmissionRow& row : kOmissionRows) {
      const std::size_t before = found.size();
      for (const MappedBlock& block : chip_map()) {
        const auto reg = std::ranges::find(block.registers, row.name, &MappedRegister::name);
        if (block.name.starts_with(row.block) && reg != block.registers.end())
          found.push_back({reg->address, row.bits, row.feature});
      }
      if (found.size() == before) throw std::logic_error("the chip has no register " + std::string{row.name});
    }
    return found;
  }();
  return all;
}

}  // namespace magpie::chip
