# What stands between a cell and the store. docs/parts.md describes the format.
version: 1
chargers:
  direct:
    about: The cell straight on the store
    figures:
      - {mark: assumed, source: "A plain wire. In the dark a real cell then drains the store, which is not modelled", kind: diode, drop: 0V}
  diode:
    about: A Schottky diode
    figures:
      - {mark: assumed, source: "Usual for its kind, and what Shepherd takes (nes-lab/shepherd-tools)", kind: diode, drop: 0.3V}
  bq25570:
    about: TI BQ25570 boost charger, wired straight to the store
    figures:
      - mark: datasheet
        source: TI SLUSBH2C, page 5. Later editions are recalled to ask for 600 mV and 15 uW
        kind: boost
        cold_voltage: 330mV
        cold_power: 5uW
        least_input: 100mV
        most_input: 5.1V
        quiescent: 488nA
      - {mark: datasheet, source: "The usual setting for cells, as in Simba's model (LENS-TUGraz/simba)", tracking: 80%}
      - mark: measured
        source: Fitted to an evaluation board's measurements (orgua/bq_characteristics); the efficiency to 132 points, into 3 V
        efficiency: 95%
        voltage_loss: 50mV
        fixed_loss: 2.15uW
        cold_clamp: 335mV
        cold_efficiency: 5.6%
        cold_exit: 1.47V
  aem10941:
    about: e-peas AEM10941 boost charger; the reference board's
    figures:
      - mark: datasheet
        source: e-peas's page for the sibling AEM00940. The Tiny Solar Energy Module's notes give this part the same cold start
        kind: boost
        cold_voltage: 380mV
        cold_clamp: 380mV
        cold_power: 3uW
        least_input: 50mV
        most_input: 5V
      - {mark: measured, source: "By the maker of the Tiny Solar Energy Module, from 0.7 V. Higher inputs should do better", efficiency: 75%}
      - mark: assumed
        source: Recalled, as the data sheet was not at hand
        tracking: 75%
        quiescent: 400nA
        starts_apart: true
        cold_exit: 2.2V
      - {mark: assumed, source: "As was measured on the BQ25570", fixed_loss: 2.15uW}
  adp5091:
    about: Analog Devices ADP5091 boost charger
    figures:
      - mark: datasheet
        source: ADP5091/ADP5092, Rev. A, page 1
        kind: boost
        cold_voltage: 380mV
        cold_clamp: 380mV
        least_input: 80mV
        most_input: 3.3V
        quiescent: 510nA
      - mark: assumed
        source: Recalled, as only the first page was at hand
        cold_power: 6uW
        efficiency: 80%
        tracking: 80%
        starts_apart: true
        cold_exit: 2V
      - {mark: assumed, source: "As was measured on the BQ25570", fixed_loss: 2.15uW}
