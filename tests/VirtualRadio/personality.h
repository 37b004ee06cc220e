// What tells one kind of radio from another. The figures are those of the real drivers' source.
#pragma once

#include <SoapySDR/Types.hpp>
#include <string>
#include <vector>

enum class Family { Lime, Uhd, Stick };

struct Port {
    std::string name;
    double fromHz, toHz; // where it passes a signal
};

struct Side {
    std::vector<Port> ports; // the first is selected at first
    SoapySDR::Range gain, bandwidth;
    double nominalGain; // with this gain at both ends and 40 dB of attenuation, a cable loses 6 dB
};

struct Personality {
    std::string name, driverKey, hardwareKey;
    Family family;
    size_t channels;
    Side sides[2]; // by SoapySDR's direction: transmit, receive
    SoapySDR::Range frequency, rate;
    double masterClock; // of a USRP
    bool clockIsAdjustable;
    size_t mtu;
    bool remote;
    std::vector<double> delays; // microseconds at GSM's rate, then samples at each LTE rate

    double loopDelaySeconds(double sampleRate) const;
    static const Personality &named(const std::string &name);
};
