#include "models/sources.h"

#include <algorithm>

namespace magpie::node {

Sources::Wiring::Wiring(const DeviceSpec& spec)
    : sources(sources_of({spec.harvest, spec.exposure})),
      charger(spec.hardware.charger),
      clamp(spec.hardware.v_max),
      has_generator(node::has_generator(spec.harvest)) {
  if (std::holds_alternative<SummedHarvest>(spec.harvest))
    common_factor = spec.exposure.factor(spec.seed, spec.config.id);
}

Sources::Sources(const Wiring& wiring, std::uint64_t seed, NodeId device)
    : wiring_(&wiring), always_ready_(std::holds_alternative<AlwaysReady>(wiring.sources.front().source)) {
  // The sources of a sum draw apart from each other, and from the sum.
  Random seeds(seed, 0, "sources");
  for (const auto& [source, exposure] : wiring.sources) {
    harvesters_.emplace_back(source, wiring.sources.size() > 1 ? seeds.next() : seed, device, &exposure,
                             wiring.common_factor);
  }
  add_up();
}

void Sources::add_up() {
  if (harvesters_.size() == 1 && !wiring_->has_generator) {
    end_ = harvesters_.front().segment_end();
    most_delivered_ = power_ = harvesters_.front().power();
    settled_ = {power_, power_};
    return;
  }
  end_ = kEndOfTime;
  power_ = {};
  generators_.clear();
  for (std::size_t i = 0; i < harvesters_.size(); ++i) {
    const Harvester& harvester = harvesters_[i];
    const HarvestSpec& source = wiring_->sources[i].source;
    end_ = std::min(end_, harvester.segment_end());
    if (const auto* cells = std::get_if<CellHarvest>(&source)) {
      add_cells(i, cells->panel);
    } else if (std::holds_alternative<CurrentHarvest>(source)) {
      generators_.emplace_back(harvester.current(), wiring_->clamp);
    } else {
      power_ = power_ + harvester.power();
    }
  }
  most_delivered_ = power_;
  settles_at_ = {};
  for (const Generator& generator : generators_) {
    most_delivered_ = most_delivered_ +
                      power_of(std::max(generator.open_circuit(), wiring_->clamp), generator.most_current());
    settles_at_ = std::max(settles_at_, intake_settles_at(wiring_->charger, generator));
  }
  if (settles_at_ <= wiring_->clamp) settled_ = work_out_intake(settles_at_);
}

void Sources::add_cells(std::size_t first, const Panel& panel) {
  double light_lx = 0;
  for (std::size_t i = 0; i < harvesters_.size(); ++i) {
    const auto* cells = std::get_if<CellHarvest>(&wiring_->sources[i].source);
    if (cells == nullptr || cells->panel != panel) continue;
    if (i < first) return;
    light_lx += harvesters_[i].light_lx();
  }
  generators_.emplace_back(panel, light_lx);
}

Intake Sources::work_out_intake(Volts store) const {
  Intake intake{power_, power_};
  for (const Generator& generator : generators_) intake += intake_of(wiring_->charger, generator, store);
  return intake;
}

void Sources::next_segment() {
  for (Harvester& harvester : harvesters_) {
    if (harvester.segment_end() == end_) harvester.next_segment();
  }
  add_up();
}

void Sources::scale(double factor) {
  for (Harvester& harvester : harvesters_) harvester.scale(factor);
  add_up();
}

}  // namespace magpie::node
