// Steps of an implicit-explicit Runge-Kutta scheme. models/dynamics/time-scheme.ts defines them.
//
// No tendency is stored: each field of it is added, while it is in cache, to the sums of all the stages that need it.
#pragma once
#include "explicit_terms.h"
#include "implicit_terms.h"

namespace {

class TimeScheme {
 public:
  // The weights are of the stages before this one, and include the length of the step.
  struct Stage {
    std::vector<float> explicitWeights, implicitWeights;
    float eta;
    Buffer<float> inverses;
  };

  const std::shared_ptr<ExplicitTerms> explicitTerms;
  const std::shared_ptr<ImplicitTerms> implicitTerms;
  std::vector<Stage> stages;

  TimeScheme(std::shared_ptr<ExplicitTerms> explicitTerms, std::shared_ptr<ImplicitTerms> implicitTerms)
      : explicitTerms(std::move(explicitTerms)), implicitTerms(std::move(implicitTerms)) {}

  // One member. `forcing` may be null. `filter` has a factor for each degree, and acts after each step.
  void run(const float* start, const float* forcing, int steps, const float* filter, float* result) {
    const Triangle& layout = implicitTerms->layout;
    const int channels = implicitTerms->channels;
    states_.resize(stages.size() + 1);
    for (Buffer<float>& state : states_) state.reserve(size_t(channels) * layout.size);
    layout.pack(channels, start, states_[0].data());
    if (forcing) layout.pack(channels, forcing, forcing_.reserve(size_t(channels) * layout.size));
    float* factors = filter_.reserve(layout.plane);
    for (int m = 0; m < layout.orders; m++) std::copy(filter + m, filter + layout.degrees, factors + layout.at(m, m));
    const bool filters = std::any_of(filter, filter + layout.degrees, [](float factor) { return factor != 1; });

    for (int n = 0; n < steps; n++) {
      for (size_t stage = 0; stage < stages.size(); stage++) runStage(stage, forcing != nullptr);
      std::swap(states_.front(), states_.back());
      for (int channel = 0; channel < channels; channel++) {
        float* x = &states_[0][size_t(channel) * layout.size];
        if (filters) layout.fill(x, [=](Place p) { return load(x + p.own) * load(factors + p.table); });
        if (n == steps - 1) layout.unpack(x, result + size_t(channel) * layout.denseSize);
      }
    }
  }

 private:
  using Place = Triangle::Place;

  // State `j` is complete. This adds its tendencies to the later ones, and completes the next.
  void runStage(size_t j, bool forced) {
    const Triangle& layout = implicitTerms->layout;
    explicitTerms->evaluate(states_[j].data(), [&](int channel, const float* tendency) {
      const size_t first = size_t(channel) * layout.size;
      for (size_t i = j; i < stages.size(); i++) {
        const std::vector<float>& weights = stages[i].explicitWeights;
        const float weight = weights[j], total = std::accumulate(weights.begin(), weights.end(), 0.0f);
        float* sum = &states_[i + 1][first];
        const float *before = j == 0 ? &states_[0][first] : sum, *forcing = j == 0 && forced ? &forcing_[first] : nullptr;
        layout.fill(sum, [=](Place p) {
          const auto change = weight * load(tendency + p.own);
          return load(before + p.own) + (forcing ? change + total * load(forcing + p.own) : change);
        });
      }
    });
    sums_.clear();
    for (size_t i = j; i < stages.size(); i++)
      if (stages[i].implicitWeights[j] != 0) sums_.push_back({states_[i + 1].data(), stages[i].implicitWeights[j]});
    if (!sums_.empty()) implicitTerms->addTo(states_[j].data(), sums_);
    implicitTerms->solve(states_[j + 1].data(), stages[j].eta, stages[j].inverses.data());
  }

  std::vector<Buffer<float>> states_;  // the start, then each stage
  Buffer<float> forcing_, filter_;
  std::vector<ImplicitTerms::Sum> sums_;
};

}  // namespace
