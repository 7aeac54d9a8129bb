// The experiments, each in the file of its name.
#pragma once

#include <array>
#include <string_view>

#include "study/figure.h"
#include "study/lab.h"

namespace magpie::study {

Figures baselines_study(Lab& lab);
Figures rendezvous_study(Lab& lab);
Figures sustained_study(Lab& lab);
Figures contention_study(Lab& lab);
Figures collection_study(Lab& lab);
Figures rtc_loss_study(Lab& lab);
Figures sensitivity_study(Lab& lab);
Figures testbed_study(Lab& lab);
Figures ablation_study(Lab& lab);
Figures hidden_study(Lab& lab);
Figures sink_study(Lab& lab);
Figures energy_study(Lab& lab);
Figures measured_study(Lab& lab);

struct Experiment {
  std::string_view name;
  std::string_view about;
  Figures (*run)(Lab&);
};

inline constexpr auto kExperiments = std::to_array<Experiment>({
    {"baselines", "Find and Bonito against their authors' values", baselines_study},
    {"rendezvous", "First rendezvous: Table VII and Fig. 8", rendezvous_study},
    {"sustained", "Sustained interval: Table VIII and Fig. 9", sustained_study},
    {"contention", "Slotted-Aloha formation: Fig. 10", contention_study},
    {"collection", "Collection and its scaling: Table IX and Fig. 11", collection_study},
    {"rtc-loss", "Loss of the backed clock: Fig. 12", rtc_loss_study},
    {"sensitivity", "Cycle, drift, retries and capacitance: Fig. 13 and Table X", sensitivity_study},
    {"testbed", "The two-device and six-device runs of Section IV-F", testbed_study},
    {"ablation", "Wake-up radio, backed clock and coordinator, on equal storage", ablation_study},
    {"hidden", "Formation with hidden terminals and capture", hidden_study},
    {"sink", "Collection by an intermittent sink", sink_study},
    {"energy", "End-to-end energy per delivered reading", energy_study},
    {"measured", "Cells and chargers against measured recharge times", measured_study},
});

}  // namespace magpie::study
