#include "chip/chip_map.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>

namespace magpie::chip {
namespace {

struct BlockRow {
  std::string_view name;
  std::uint32_t base;
  bool modelled;
  /// A word apart. `=` gives a value after reset, and `@` the next one's offset, both in hexadecimal.
  /// `!` marks one that can only be read.
  std::string_view registers;
};

constexpr auto kBlockRows = std::to_array<BlockRow>(
    {{"CORTEX", 0xE000E000, true,
      "@10 SYST_CSR SYST_RVR SYST_CVR SYST_CALIB! @100 NVIC_ISER @180 NVIC_ICER @200 NVIC_ISPR @280 "
      "NVIC_ICPR @400 NVIC_IPR0 NVIC_IPR1 NVIC_IPR2 NVIC_IPR3 NVIC_IPR4 NVIC_IPR5 NVIC_IPR6 NVIC_IPR7 "
      "@D00 CPUID!=410CC601 ICSR VTOR AIRCR SCR CCR!=208 @D1C SHPR2 SHPR3 SHCSR!"},
     {"SYSTEM_CTRL", 0x40000000, true,
      "DIE_ID!=120 JTAG_ID!=2027041 FMP_CTRL IO_DTR IO_IBER IO_IEVR IO_IER IO_ISCR PWRC_IER PWRC_ISCR "
      "GPIO_SWA_CTRL INTAI_DTR INTAI_IBER INTAI_IEVR INTAI_IER INTAI_ISCR SYSCFG_SR1! RF_DTB_CONFIG"},
     {"FLASH_CTRL", 0x40001000, true,
      "COMMAND CONFIG=10 IRQSTAT IRQMASK=3F IRQRAW=1 SIZE!=FFFF ADDRESS @24 LFSRVAL!=FFFFFFFF @34 "
      "PAGEPROT0 PAGEPROT1 @40 DATA0=FFFFFFFF DATA1=FFFFFFFF DATA2=FFFFFFFF DATA3=FFFFFFFF "
      "UNLOCK012=FFFFFFFF UNLOCK3=FFFFFFFF"},
     {"IWDG", 0x40003000, true, "KR PR RLR=FFF SR! WINR=FFF"},
     {"I2C1", 0x41000000, true, "CR1 CR2 OAR1 OAR2 TIMING TIMEOUT ISR ICR PEC! RXDR! TXDR"},
     {"USART", 0x41004000, true, "CR1 CR2 CR3 BRR GTPR RTOR RQR ISR!=C0 ICR RDR! TDR PRESC"},
     {"ADC", 0x41006000, true,
      "VERSION_ID!=21 CONF=20002 CTRL @14 SWITCH @1C DS_CONF SEQ_1 SEQ_2 COMP_1=555 COMP_2=555 COMP_3=555"
      " COMP_4=555 COMP_SEL WD_TH=FFF0000 WD_CONF DS_DATAOUT! @4C IRQ_STATUS IRQ_ENABLE @60 TEST_CONF "
      "DTB_CONF"},
     {"GPIOA", 0x48000000, true,
      "MODER=A0 OTYPER OSPEEDR=30 PUPDR=55555595 IDR! ODR BSRR LCKR AFRL AFRH BRR"},
     {"GPIOB", 0x48100000, true, "MODER OTYPER OSPEEDR PUPDR=55555555 IDR! ODR BSRR LCKR AFRL AFRH BRR"},
     {"RCC", 0x48400000, true,
      "CR=1400 ICSCR=3F000000 CFGR=240 CSSWCR KRMR @18 CIER CIFR=8 CSCMDR=80 @30 AHBRSTR APB0RSTR "
      "APB1RSTR @40 APB2RSTR @50 AHBENR=C APB0ENR APB1ENR @60 APB2ENR @80 DBGR @94 CSR=C000000 "
      "RFSWHSECR=803F RFHSECR! AHBSMENR=14160F APB0SMENR=FF03 APB1SMENR=A04511"},
     {"PWRC", 0x48500000, true,
      "CR1=114 CR2 IEWU IWUP IWUF SR2!=F3F6 @1C CR5=6014 PUCRA=FFF7 PDCRA=8 PUCRB=FFFF PDCRB EWUA WUPA "
      "WUFA @40 EWUB WUPB WUFB SDWN_WUEN SDWN_WUPOL SDWN_WUF BOF_TUNE=4 @84 DBGR EXTSRR DBGSMPS=8000 "
      "TRIMR!=2304 ENGTRIM DBG_STATUS_REG1!=202 DBG_STATUS_REG2!=201 ENGTRIM2"},
     {"RNG", 0x48600000, true, "CR SR VAL! @80 TCR ITIP"},
     {"MR_SUBG", 0x49000000, true,
      "RF_FSM0_TIMEOUT RF_FSM1_TIMEOUT=6 RF_FSM2_TIMEOUT=50 RF_FSM3_TIMEOUT=28 RF_FSM4_TIMEOUT=F "
      "RF_FSM5_TIMEOUT=19 RF_FSM6_TIMEOUT=19 RF_FSM7_TIMEOUT=5 AFC0_CONFIG=25 AFC1_CONFIG=18 "
      "AFC2_CONFIG=C8 AFC3_CONFIG=E8 CLKREC_CTRL0=B8 CLKREC_CTRL1=5C DCREM_CTRL0=E8 @40 IQC_CTRL0=E3 "
      "IQC_CTRL1=8 IQC_CTRL2=8 IQC_CTRL3=7 AGC_ANA_ENG AGC0_CTRL=99 AGC1_CTRL=62 AGC2_CTRL=AF "
      "AGC3_CTRL=90 AGC4_CTRL=2 AGC_ATTEN0 AGC_ATTEN1=10 AGC_ATTEN2=20 AGC_ATTEN3=30 AGC_ATTEN4=40 "
      "AGC_ATTEN5=41 AGC_ATTEN6=43 AGC_ATTEN7=47 AGC_ATTEN8=4F AGC_ATTEN9=5F @A0 AGC_PGA_HWTRIM_OUT!=8 "
      "@A8 PA_REG PA_HWTRIM_OUT!=88 @BC RSSI_FLT=E0 @C8 SYNTH2_ANA_ENG=4C @E8 RXADC_HWDELAYTRIM_OUT!=1B "
      "@F4 RX_AAF_HWTRIM_OUT!=6 @100 SINGEN_ANA_ENG @108 RF_INFO_OUT!=40 @124 RF_FSM8_TIMEOUT=A "
      "RF_FSM9_TIMEOUT=6 RF_FSM10_TIMEOUT=6 @144 SUBG_DIG_CTRL0 RX_CHAIN_ENG=3 DEMOD_DIG_ENG=3"},
     {"STATIC", 0x49000400, true,
      "PCKT_CONFIG=103F1 SYNC=23232323 SEC_SYNC CRC_INIT PCKT_CTRL DATABUFFER0_PTR DATABUFFER1_PTR "
      "DATABUFFER_SIZE PA_LEVEL_3_0=230B0100 PA_LEVEL_7_4=51473B2F PA_CONFIG=15C IF_CTRL=4CD04CD "
      "AS_QI_CTRL=58008028 IQC_CONFIG=C0000000 DSSS_CTRL"},
     {"DYNAMIC_REG", 0x49000500, true,
      "PCKTLEN_CONFIG=14 MOD0_CONFIG=83A93 MOD1_CONFIG=400435 SYNTH_FREQ=4851615 VCO_CAL_CONFIG=400088 "
      "RX_TIMER DATABUFFER_THR RFSEQ_IRQ_ENABLE ADDITIONAL_CTRL=38800 FAST_RX_TIMER COMMAND"},
     {"STATUS", 0x49000600, true,
      "RFSEQ_IRQ_STATUS RFSEQ_STATUS_DETAIL RADIO_FSM_INFO! RX_INDICATOR! RX_INFO_REG! RX_CRC_REG! "
      "QI_INFO! DATABUFFER_INFO! TIME_CAPTURE! IQC_CORRECTION_OUT! PA_SAFEASK_OUT! VCO_CALIB_OUT!=FF40 "
      "SEQ_INFO! SEQ_EVENT_STATUS!"},
     {"MISC", 0x49000700, true,
      "RFIP_VERSION!=1200 RRM_UDRA_CTRL SEQUENCER_CTRL ABSOLUTE_TIME! SCM_COUNTER_VAL! SCM_MIN_MAX=7FFF "
      "WAKEUP_IRQ_STATUS"},
     {"RETAINED", 0x49000780, true,
      "RFIP_WAKEUPTIME CPU_WAKEUPTIME WAKEUP_CTRL RRM_CMDLIST_PTR SEQ_GLOBALTABLE_PTR"},
     {"LPAWUR", 0x49001000, true,
      "FRAME_CONFIG0=2074012 FRAME_CONFIG1=24669 FRAME_SYNC_CONFIG=9696 RFIP_CONFIG=6 RF_CONFIG=133EE "
      "AGC_CONFIG @1C PAYLOAD_0! PAYLOAD_1!"},
     {"SWITCHABLE", 0x49001040, true, "RFIP_VERSION!=1100 IRQ_ENABLE STATUS"},
     {"TIM2", 0x40002000, true,
      "CR1 CR2 SMCR DIER SR EGR CCMR1 CCMR2 CCER CNT PSC ARR=FFFF RCR CCR1 CCR2 CCR3 CCR4 @48 DCR DMAR "
      "OR1 @60 AF1 @68 TISEL"},
     {"RTC", 0x40004000, true,
      "TR DR=2101 CR ISR=7 PRER=7F00FF WUTR=FFFF @1C ALRMAR @24 WPR SSR! SHIFTR TSTR TSDR TSSSR! CALR "
      "TAMPCR ALRMASSR @4C OR BKP0R BKP1R"},
     {"TIM16", 0x40005000, true,
      "CR1 CR2 SMCR DIER SR EGR CCMR1 @20 CCER CNT PSC ARR=FFFF RCR CCR1 @44 BDTR DCR DMAR OR1 @60 AF1=1 "
      "@68 TISEL"},
     {"DAC", 0x40006000, true, "CR SWTRIGR @10 DHR @2C DOR! @34 SR"},
     {"COMP", 0x40009000, true, "CSR"},
     {"I2C2", 0x41001000, true, "CR1 CR2 OAR1 OAR2 TIMING TIMEOUT ISR ICR PEC! RXDR! TXDR"},
     {"SPI", 0x41002000, true, "CR1 CR2=700 SR=2 DR CRCPR=7 RXCRCR! TXCRCR! @20 RESERVED!"},
     {"LPUART", 0x41005000, true, "CR1 CR2 CR3 BRR @18 RQR ISR!=C0 ICR RDR! TDR PRESC"},
     {"SPI3", 0x41007000, true, "CR1 CR2=700 SR=2 DR CRCPR=7 RXCRCR! TXCRCR! I2SCFGR I2SPR=2"},
     {"CRC", 0x48200000, true, "DR=FFFFFFFF IDR CR @10 INIT=FFFFFFFF POL=4C11DB7"},
     {"DMA", 0x48700000, true,
      "ISR! IFCR CCR1 CNDTR1 CPAR1 CMAR1 @1C CCR2 CNDTR2 CPAR2 CMAR2 @30 CCR3 CNDTR3 CPAR3 CMAR3 @44 CCR4"
      " CNDTR4 CPAR4 CMAR4 @58 CCR5 CNDTR5 CPAR5 CMAR5 @6C CCR6 CNDTR6 CPAR6 CMAR6 @80 CCR7 CNDTR7 CPAR7 "
      "CMAR7 @94 CCR8 CNDTR8 CPAR8 CMAR8"},
     {"DMAMUX", 0x48800000, true, "C0CR C1CR C2CR C3CR C4CR C5CR C6CR C7CR"},
     {"AES", 0x48900000, true,
      "CR SR! DINR DOUTR! KEYR0 KEYR1 KEYR2 KEYR3 IVR0 IVR1 IVR2 IVR3 KEYR4 KEYR5 KEYR6 KEYR7"},
     {"LCD", 0x40007000, false,
      "CR FCR SR CLR @14 RAM_COM0 @1C RAM_COM1 @24 RAM_COM2 @2C RAM_COM3 @34 RAM_COM4 @3C RAM_COM5 @44 "
      "RAM_COM6 @4C RAM_COM7"},
     {"DBGMCU", 0x40008000, false, "CR DBG_APB0_FZ DBG_APB1_FZ"},
     {"LCSC", 0x4000A000, false,
      "CR0 CR1 CR2 PULSE_CR ENR WHEEL_SR CONFR COMP_CTN SR STAT TST_CFG ANATST_CFG @40 VER ISR"},
     {"MPU", 0xE000ED90, false, "TYPE CTRL RNR RBAR RASR"}});

std::uint32_t hexadecimal(std::string_view digits) {
  std::uint32_t value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value, 16);
  return value;
}

MappedBlock read_row(const BlockRow& row) {
  MappedBlock block{row.name, row.base, row.modelled};
  std::uint32_t offset = 0;
  for (std::string_view rest = row.registers; !rest.empty();) {
    const std::string_view word = rest.substr(0, rest.find(' '));
    rest.remove_prefix(std::min(rest.size(), word.size() + 1));
    if (word.starts_with('@')) {
      offset = hexadecimal(word.substr(1));
      continue;
    }
    const std::size_t equals = word.find('=');
    const std::uint32_t value = equals == std::string_view::npos ? 0 : hexadecimal(word.substr(equals + 1));
    block.registers.push_back({word.substr(0, word.find_first_of("!=")), row.base + offset, value,
                               word.find('!') != std::string_view::npos});
    offset += 4;
  }
  return block;
}

}  // namespace

const std::vector<MappedBlock>& chip_map() {
  static const std::vector<MappedBlock> map = [] {
    std::vector<MappedBlock> blocks;
    blocks.reserve(kBlockRows.size());
    for (const BlockRow& row : kBlockRows) blocks.push_back(read_row(row));
    return blocks;
  }();
  return map;
}

std::string register_name(std::uint32_t address) {
  for (const MappedBlock& block : chip_map()) {
    const auto found = std::ranges::find(block.registers, address, &MappedRegister::address);
    if (found != block.registers.end()) return fmt::format("{} {} ({:#x})", block.name, found->name, address);
  }
  return fmt::format("the reserved address {:#x}", address);
}

Blocks blocks_named(std::initializer_list<std::string_view> names) {
  Blocks blocks = 0;
  for (const std::string_view name : names) {
    const auto found = std::ranges::find(chip_map(), name, &MappedBlock::name);
    if (found == chip_map().end()) throw std::logic_error(fmt::format("the chip has no block {}", name));
    blocks |= Blocks{1} << static_cast<unsigned>(found - chip_map().begin());
  }
  return blocks;
}

}  // namespace magpie::chip
