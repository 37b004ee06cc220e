#include "personality.h"

#include <cmath>
#include <stdexcept>

namespace {

std::vector<Personality> describeAll() {
    const Side limeTx{{{"NONE", 0, 0}, {"BAND1", 0, 2e9}, {"BAND2", 2e9, 3.8e9}}, {-12, 64}, {5e6, 130e6}, 40};
    const Side limeRx{{{"NONE", 0, 0}, {"LNAH", 2e9, 3.8e9}, {"LNAL", 0, 0.9e9}, {"LNAW", 0, 2.6e9}}, {-12, 61}, {1.4001e6, 130e6}, 20};
    const Side usrpTx{{{"TX/RX", 0, 6e9}}, {0, 89.75, 0.25}, {0.2e6, 56e6}, 55};
    // The cable is on RX2.
    const Side usrpRx{{{"TX/RX", 0, 0}, {"RX2", 0, 6e9}}, {0, 76, 1}, {0.2e6, 56e6}, 35};

    Personality lime{"lime", "FX3", "LimeSDR-USB", Family::Lime, 2, {limeTx, limeRx}, {30e6, 3.8e9}, {0.1e6, 61.44e6}, 0, false, 2040, false, {89, 28, 51, 74, 78, 86, 102}};
    Personality mini = lime;
    mini.name = "mini", mini.driverKey = "FT601", mini.hardwareKey = "LimeSDR-Mini", mini.channels = 1, mini.rate = {0.1e6, 30.72e6};
    mini.sides[0].ports = {{"NONE", 0, 0}, {"BAND1", 2e9, 3.8e9}, {"BAND2", 0, 2e9}};
    mini.sides[1].ports = {{"NONE", 0, 0}, {"LNAH", 1.7e9, 3.8e9}, {"LNAL_NC", 0, 0}, {"LNAW", 0, 1.7e9}};

    Personality usrp{"usrp", "b200", "B210", Family::Uhd, 2, {usrpTx, usrpRx}, {50e6, 6e9}, {62.5e3, 61.44e6}, 16e6, true, 2040, false, {61.85, 57, 60, 92, 120, 80, 160}};
    Personality remote = usrp;
    remote.name = "remote", remote.mtu = 357, remote.remote = true;

    // These two have a daughterboard with a fixed filter.
    Personality n210{"n210", "usrp2", "N210r4", Family::Uhd, 1, {usrpTx, usrpRx}, {400e6, 4.4e9}, {195.3e3, 25e6}, 100e6, false, 363, false, {46.08, 14, 32, 43, 54, 65, 80}};
    for (Side &side : n210.sides)
        side.gain = {0, 31.5, 0.5}, side.bandwidth = {40e6, 40e6}, side.nominalGain = 16;
    Personality x310 = n210;
    x310.name = "x310", x310.driverKey = "x300", x310.hardwareKey = "X310", x310.channels = 2, x310.masterClock = 200e6, x310.mtu = 1996;
    x310.rate = {390.6e3, 200e6}, x310.delays = {56.57, 45, 45, 45, 45, 45, 45};

    const Side stickRx{{{"RX", 0, 1.7e9}}, {0, 49.6}, {}, 25};
    Personality stick{"stick", "stick", "R820T", Family::Stick, 1, {{}, stickRx}, {24e6, 1.7e9}, {0.9e6, 3.2e6}, 0, false, 16384, false, {0, 0, 0, 0, 0, 0, 0}};
    return {lime, mini, usrp, remote, n210, x310, stick};
}

} // namespace

double Personality::loopDelaySeconds(double sampleRate) const {
    const double rates[] = {13e6 / 12, 1.92e6, 3.84e6, 5.76e6, 11.52e6, 15.36e6, 23.04e6};
    size_t nearest = 0;
    for (size_t k = 1; k < delays.size(); k++) {
        if (std::abs(std::log(rates[k] / sampleRate)) < std::abs(std::log(rates[nearest] / sampleRate)))
            nearest = k;
    }
    return delays[nearest] / (nearest == 0 ? 1e6 : rates[nearest]);
}

const Personality &Personality::named(const std::string &name) {
    static const std::vector<Personality> all = describeAll();
    for (const Personality &each : all) {
        if (each.name == name)
            return each;
    }
    throw std::runtime_error("no personality '" + name + "'; use lime, mini, usrp, remote, n210, x310 or stick");
}
