// C entry points for the three osmo-trx functions that the benchmarks compare with. It holds no signal processing.
#include <cstring>

#include "sigProcLib.h"

extern "C" {
void convolve_init(void);
void convert_init(void);
}

namespace {
constexpr int kSamplesPerSymbol = 4, kSlotSamples = 625, kBurstBits = 148, kGuardSymbols = 8, kLatestSymbols = 3;
}

extern "C" int adapter_start() {
    convolve_init();
    convert_init();
    return sigProcLibSetup();
}

// Writes one timeslot of interleaved floats.
extern "C" void adapter_modulate(const char *bits, float *slot) {
    static BitVector burst(kBurstBits);
    std::memcpy(burst.begin(), bits, kBurstBits);
    signalVector *samples = modulateBurst(burst, kGuardSymbols, kSamplesPerSymbol);
    if (slot)
        std::memcpy(slot, samples->begin(), kSlotSamples * sizeof(complex));
    delete samples;
}

// Writes 148 soft bits, positive for 1, and returns whether a burst was detected.
extern "C" int adapter_receive(const float *slot, int tsc, float *soft) {
    static signalVector samples(kSlotSamples, 64);
    std::memcpy(static_cast<void *>(samples.begin()), slot, kSlotSamples * sizeof(complex));
    estim_burst_params found;
    if (detectAnyBurst(samples, tsc, BURST_THRESH, kSamplesPerSymbol, TSC, kLatestSymbols, &found) <= 0)
        return 0;
    SoftVector *bits = demodAnyBurst(samples, TSC, kSamplesPerSymbol, &found);
    std::memcpy(soft, bits->begin(), kBurstBits * sizeof(float));
    delete bits;
    return 1;
}
