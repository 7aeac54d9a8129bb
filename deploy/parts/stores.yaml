# Capacitors. docs/parts.md describes the format.
version: 1
stores:
  ceramic-100uf:
    about: Taiyo Yuden JMK316ABJ107, X5R, labelled 100 uF
    figures:
      - {mark: measured, source: "Charged to 5 V (orgua/bq_characteristics)", capacitance: 74uF}
      - {mark: datasheet, source: "As Shepherd quotes it (nes-lab/shepherd-tools): RC of 100 s, here at 3.6 V", leakage: 3.6uA, rating: 6.3V}
      - {mark: assumed, source: Usual for its kind, esr: 10mohm, tolerance: 20%}
  tantalum-100uf:
    about: AVX TAJB107M006, 100 uF
    figures:
      - mark: datasheet
        source: "As Shepherd quotes it (nes-lab/shepherd-tools): 1 Mohm, here at 3.6 V"
        capacitance: 100uF
        tolerance: 20%
        esr: 1.7ohm
        leakage: 3.6uA
        rating: 6.3V
  bestcap-22mf:
    about: Kyocera AVX BestCap BZ054B223ZSB, a pulse supercapacitor; the reference board's store
    figures:
      - {mark: datasheet, source: "The BestCap BZ series' part numbers", capacitance: 22mF, tolerance: [-20%, 80%], rating: 4.5V}
      - {mark: assumed, source: "The data sheet's maximum, recalled", esr: 0.2ohm, leakage: 5uA}
  kr-100mf:
    about: Eaton KR, a coin supercapacitor for memory backup, which cannot carry a radio
    figures:
      - {mark: datasheet, source: Eaton Technical Data 4327, capacitance: 100mF, tolerance: [-20%, 80%], esr: 75ohm, rating: 5.5V}
      - {mark: assumed, source: Usual for its kind, leakage: 3uA}
  kw-1f:
    about: Eaton KW, a coin supercapacitor for memory backup
    figures:
      - {mark: datasheet, source: Eaton Technical Data 4422, capacitance: 1F, tolerance: [-20%, 80%], esr: 30ohm, rating: 5.5V}
      - {mark: assumed, source: Usual for its kind, leakage: 5uA}
  pb-100mf:
    about: Eaton PB-5R0V104-R, two wound cells
    figures:
      - {mark: datasheet, source: "Eaton Technical Data 4393; the leakage after 72 h", capacitance: 100mF, tolerance: [-20%, 80%], esr: 4ohm, leakage: 3uA, rating: 5V}
  pb-470mf:
    about: Eaton PB-5R0V474-R, two wound cells
    figures:
      - {mark: datasheet, source: "Eaton Technical Data 4393; the leakage after 72 h", capacitance: 470mF, tolerance: [-20%, 80%], esr: 1ohm, leakage: 7uA, rating: 5V}
  pb-1f:
    about: Eaton PB-5R0V105-R, two wound cells
    figures:
      - {mark: datasheet, source: "Eaton Technical Data 4393; the leakage after 72 h", capacitance: 1F, tolerance: [-20%, 80%], esr: 0.5ohm, leakage: 12uA, rating: 5V}
  scm-1500mf:
    about: Kyocera AVX SCMR22H155PSBB0, two wound cells
    figures:
      - {mark: datasheet, source: "The SCM series, as a distributor lists it", capacitance: 1.5F, tolerance: [0%, 100%], esr: 0.2ohm, rating: 6V}
      - {mark: assumed, source: "In proportion to the Eaton PB's", leakage: 18uA}
  wound-25f:
    about: One wound cell of 25 F, such as Eaton's. Wire two in series
    figures:
      - mark: measured
        source: Eaton's, discharged at 3 A from 80% to 40% of its rating (doi:10.5281/zenodo.19221698)
        capacitance: 26.4F
        esr: 19mohm
      - {mark: datasheet, source: "As Shepherd quotes it for such a cell (nes-lab/shepherd-tools)", leakage: 55uA, rating: 3V}
      - {mark: assumed, source: Usual for its kind, tolerance: [-10%, 30%]}
