#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <cmath>
#include <fstream>

#include "device.h"

VirtualDevice::VirtualDevice(const SoapySDR::Kwargs &args)
    : args_(args), is_(Personality::named(text("personality", "lime"))), lockStep_(text("pace") == "lockstep"), drift_(1 + 1e-6 * number("ppm", 0)),
      cable_(text("cable"), text("end", "a") == "b"), random_(uint64_t(number("seed", 1))), masterClock_(is_.masterClock) {
    for (int direction : {SOAPY_SDR_TX, SOAPY_SDR_RX})
        chains_[direction].assign(getNumChannels(direction), Chain{is_.sides[direction].ports.data()});
    if (is_.family == Family::Uhd)
        originNs_ = 1000000000 + random_() % 100000000000;
    cable_.own().holdsLast = is_.family == Family::Lime;
    note("open");
}

VirtualDevice::~VirtualDevice() {
    const End &own = cable_.own();
    note("close sending " + std::to_string(std::abs(own.at(own.writtenTo))));
}

std::string VirtualDevice::text(const std::string &key, const std::string &otherwise) const { return args_.count(key) ? args_.at(key) : otherwise; }

double VirtualDevice::number(const std::string &key, double otherwise) const { return args_.count(key) ? std::stod(args_.at(key)) : otherwise; }

void VirtualDevice::note(const std::string &line) const {
    if (args_.count("log"))
        std::ofstream(text("log"), std::ios::app) << line + "\n";
}

// Logs a call, and says whether it is to have an effect.
bool VirtualDevice::takes(const std::string &setting, int direction, const std::string &value) {
    if (unplugged_)
        throw std::runtime_error("USB transfer failed: no such device");
    note(setting + (direction < 0 ? "" : direction == SOAPY_SDR_TX ? " tx" : " rx") + (value.empty() ? "" : " " + value));
    return text("ignore") != setting;
}

std::vector<std::string> VirtualDevice::listAntennas(int direction, size_t) const {
    std::vector<std::string> names;
    for (const Port &port : is_.sides[direction].ports)
        names.push_back(port.name);
    return names;
}

void VirtualDevice::setAntenna(int direction, size_t channel, const std::string &name) {
    const std::vector<Port> &ports = is_.sides[direction].ports;
    const auto port = std::find_if(ports.begin(), ports.end(), [&](const Port &each) { return each.name == name; });
    if (port == ports.end())
        throw std::runtime_error("unknown antenna name " + name);
    if (takes("antenna", direction, name))
        chain(direction, channel).port = &*port, chain(direction, channel).calibrated = false;
    publish();
}

void VirtualDevice::setGain(int direction, size_t channel, double value) {
    const SoapySDR::Range range = is_.sides[direction].gain;
    if (takes("gain", direction))
        chain(direction, channel).gain = std::clamp(value, range.minimum(), range.maximum());
}

void VirtualDevice::setFrequency(int direction, size_t channel, double frequency, const SoapySDR::Kwargs &args) {
    const double offset = is_.family == Family::Uhd && args.count("OFFSET") ? std::stod(args.at("OFFSET")) : 0;
    Chain &tuned = chain(direction, channel);
    if (!takes("frequency", direction))
        return;
    // A Lime's BB part stays as it was, and plain retuning leaves its calibration stale without queueing another.
    tuned.rf = std::clamp(frequency + offset, is_.frequency.minimum(), is_.frequency.maximum());
    tuned.bb = is_.family == Family::Lime ? tuned.bb : -offset;
    tuned.calibrated = false;
    publish();
}

void VirtualDevice::setFrequency(int direction, size_t channel, const std::string &name, double frequency, const SoapySDR::Kwargs &) {
    Chain &tuned = chain(direction, channel);
    if (!takes("frequency", direction, name))
        return;
    if (name == "RF")
        tuned.rf = std::clamp(frequency, is_.frequency.minimum(), is_.frequency.maximum()), tuned.calibrated = false;
    else
        tuned.bb = frequency;
    publish();
}

double VirtualDevice::getFrequency(int direction, size_t channel) const {
    return chain(direction, channel).rf + (is_.family == Family::Lime ? 0 : chain(direction, channel).bb);
}

double VirtualDevice::getFrequency(int direction, size_t channel, const std::string &name) const {
    return name == "RF" ? chain(direction, channel).rf : chain(direction, channel).bb;
}

void VirtualDevice::setSampleRate(int direction, size_t, double rate) {
    if (!takes("rate", direction))
        return;
    if (is_.family == Family::Stick) {
        rate_ = std::clamp(rate, 2e6, is_.rate.maximum());
    } else if (is_.family == Family::Lime) {
        if (rate < is_.rate.minimum() || rate > is_.rate.maximum())
            throw std::runtime_error("setSampleRate() failed");
        rate_ = rate;
        if (streams_[SOAPY_SDR_RX].active)
            startClock();
    } else {
        if (is_.clockIsAdjustable && !clockIsPinned_)
            masterClock_ = rate * std::exp2(std::floor(std::log2(61.44e6 / rate)));
        rate_ = masterClock_ / std::clamp(std::round(masterClock_ / rate), 1.0, 512.0);
    }
}

void VirtualDevice::setBandwidth(int direction, size_t channel, double bandwidth) {
    const SoapySDR::Range range = is_.sides[direction].bandwidth;
    if (!takes("bandwidth", direction))
        return;
    chain(direction, channel).bandwidth = is_.family == Family::Lime ? bandwidth : std::clamp(bandwidth, range.minimum(), range.maximum());
    chain(direction, channel).calibrated = false;
}

SoapySDR::RangeList VirtualDevice::getBandwidthRange(int direction, size_t) const {
    return is_.family == Family::Stick ? SoapySDR::RangeList() : SoapySDR::RangeList{is_.sides[direction].bandwidth};
}

void VirtualDevice::setMasterClockRate(double rate) {
    if (takes("masterClock") && is_.clockIsAdjustable)
        masterClock_ = std::clamp(rate, 220e3, 61.44e6), clockIsPinned_ = true;
}

std::vector<std::string> VirtualDevice::listClockSources() const {
    return is_.family == Family::Uhd ? std::vector<std::string>{"internal", "external", "gpsdo"} : std::vector<std::string>();
}

void VirtualDevice::setClockSource(const std::string &source) {
    if (takes("clockSource") && is_.family == Family::Uhd)
        clockSource_ = source;
}

std::vector<std::string> VirtualDevice::listSensors() const {
    using Names = std::vector<std::string>;
    return is_.family == Family::Lime ? Names{"clock_locked", "lms7_temp"} : is_.family == Family::Uhd ? Names{"ref_locked"} : Names();
}

std::string VirtualDevice::readSensor(const std::string &key) const {
    if (key == "lms7_temp")
        return "41.500000";
    return key == "clock_locked" || (clockSource_ != "internal" && number("reference", 0) != 0) ? "true" : "false";
}

std::vector<std::string> VirtualDevice::listSensors(int direction, size_t) const {
    using Names = std::vector<std::string>;
    return is_.family == Family::Stick ? Names() : is_.clockIsAdjustable && direction == SOAPY_SDR_RX ? Names{"lo_locked", "temp"} : Names{"lo_locked"};
}

std::string VirtualDevice::readSensor(int direction, size_t channel, const std::string &key) const {
    return key == "temp" ? "38.000000" : chain(direction, channel).rf > 0 ? "true" : "false";
}

void VirtualDevice::writeSetting(int direction, size_t channel, const std::string &key, const std::string &) {
    if (is_.family == Family::Lime && key == "CALIBRATE" && !calibrate(direction, channel))
        throw std::runtime_error("Calibration failed: the synthesiser did not lock");
}

bool VirtualDevice::calibrate(int direction, size_t channel) {
    Chain &target = chain(direction, channel);
    target.calibrated = takes("calibrate", direction) && target.rf > 0 && number("fail_calibration", 0) == 0;
    if (!target.calibrated)
        note("calibration failed");
    return target.calibrated;
}

bool VirtualDevice::isSpoilt(int direction, size_t channel) const {
    return is_.family == Family::Lime && (!chain(direction, channel).calibrated || amplitude(direction, channel) == 0);
}

// One side's share of the cable's gain; 0 on a port that does not suit the frequency, where only a leak gets through.
double VirtualDevice::amplitude(int direction, size_t channel) const {
    const Chain &side = chain(direction, channel);
    return side.rf < side.port->fromHz || side.rf > side.port->toHz ? 0 : std::pow(10, (side.gain - is_.sides[direction].nominalGain - 3) / 20);
}

// Tells the other end how to read what this one sends. A gain takes effect with the next start.
void VirtualDevice::publish() {
    const Stream &stream = streams_[SOAPY_SDR_TX];
    if (!stream.active)
        return;
    const Chain &side = chain(SOAPY_SDR_TX, stream.channels[0]);
    End &own = cable_.own();
    own.carrier = (side.rf + side.bb) * drift_;
    own.amplitude = std::max(amplitude(SOAPY_SDR_TX, stream.channels[0]), 0.002);
    own.halfDelay = is_.loopDelaySeconds(rate_) / 2;
}

namespace {

// Opens that enumerate alike would share one device, so each gets a serial of its own.
SoapySDR::KwargsList find(const SoapySDR::Kwargs &args) {
    SoapySDR::Kwargs found = args;
    if (args.count("absent") || !args.count("driver"))
        return {};
    found.emplace("serial", found["personality"] + "-" + found["cable"] + "-" + found["end"]);
    for (auto entry = found.begin(); entry != found.end();)
        entry = entry->second.empty() ? found.erase(entry) : std::next(entry);
    return {found};
}

SoapySDR::Device *make(const SoapySDR::Kwargs &args) { return new VirtualDevice(args); }

const SoapySDR::Registry registration("virtual", &find, &make, SOAPY_SDR_ABI_VERSION);

} // namespace
