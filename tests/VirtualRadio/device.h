// A SoapySDR device that is as awkward as the real ones. Its settings are in settings.cpp and its streams in streams.cpp.
#pragma once

#include <SoapySDR/Device.hpp>
#include <deque>
#include <mutex>
#include <random>

#include "cable.h"
#include "personality.h"

class VirtualDevice : public SoapySDR::Device {
public:
    explicit VirtualDevice(const SoapySDR::Kwargs &args);
    ~VirtualDevice() override;

    std::string getDriverKey() const override { return is_.driverKey; }
    std::string getHardwareKey() const override { return is_.hardwareKey; }
    SoapySDR::Kwargs getHardwareInfo() const override { return {{"serial", text("serial")}, {"virtual", is_.name}}; }
    size_t getNumChannels(int direction) const override { return is_.sides[direction].ports.empty() ? 0 : is_.channels; }

    std::vector<std::string> listAntennas(int direction, size_t channel) const override;
    void setAntenna(int direction, size_t channel, const std::string &name) override;
    std::string getAntenna(int direction, size_t channel) const override { return chain(direction, channel).port->name; }
    void setGain(int direction, size_t channel, double value) override;
    double getGain(int direction, size_t channel) const override { return chain(direction, channel).gain; }
    SoapySDR::Range getGainRange(int direction, size_t) const override { return is_.sides[direction].gain; }
    void setFrequency(int direction, size_t channel, double frequency, const SoapySDR::Kwargs &args) override;
    void setFrequency(int direction, size_t channel, const std::string &name, double frequency, const SoapySDR::Kwargs &args) override;
    double getFrequency(int direction, size_t channel) const override;
    double getFrequency(int direction, size_t channel, const std::string &name) const override;
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return {is_.frequency}; }
    void setSampleRate(int direction, size_t channel, double rate) override;
    double getSampleRate(int, size_t) const override { return rate_; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {is_.rate}; }
    void setBandwidth(int direction, size_t channel, double bandwidth) override;
    double getBandwidth(int direction, size_t channel) const override { return chain(direction, channel).bandwidth; }
    SoapySDR::RangeList getBandwidthRange(int direction, size_t channel) const override;
    void setMasterClockRate(double rate) override;
    double getMasterClockRate() const override { return masterClock_; }
    std::vector<std::string> listClockSources() const override;
    void setClockSource(const std::string &source) override;
    std::string getClockSource() const override { return clockSource_; }
    std::vector<std::string> listSensors() const override;
    std::string readSensor(const std::string &key) const override;
    std::vector<std::string> listSensors(int direction, size_t channel) const override;
    std::string readSensor(int direction, size_t channel, const std::string &key) const override;
    void writeSetting(int direction, size_t channel, const std::string &key, const std::string &value) override;

    bool hasHardwareTime(const std::string &) const override { return is_.family != Family::Stick; }
    long long getHardwareTime(const std::string &what) const override;
    void setHardwareTime(long long timeNs, const std::string &what) override;
    SoapySDR::Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &channels, const SoapySDR::Kwargs &args) override;
    void closeStream(SoapySDR::Stream *stream) override;
    size_t getStreamMTU(SoapySDR::Stream *stream) const override { return as(stream).mtu; }
    int activateStream(SoapySDR::Stream *stream, int flags, long long timeNs, size_t count) override;
    int deactivateStream(SoapySDR::Stream *stream, int flags, long long timeNs) override;
    int readStream(SoapySDR::Stream *stream, void *const *buffers, size_t count, int &flags, long long &timeNs, long timeoutUs) override;
    int writeStream(SoapySDR::Stream *stream, const void *const *buffers, size_t count, int &flags, long long timeNs, long timeoutUs) override;
    int readStreamStatus(SoapySDR::Stream *stream, size_t &channels, int &flags, long long &timeNs, long timeoutUs) override;

private:
    struct Chain {
        const Port *port;
        double rf = 0, bb = 0, gain = 0, bandwidth = 0;
        bool calibrated = false;
    };

    struct Stream {
        std::vector<size_t> channels; // empty while it is not set up
        size_t mtu = 0;
        bool active = false, skipCalibration = false;
        std::deque<int> events;
    };

    static Stream &as(SoapySDR::Stream *stream) { return *reinterpret_cast<Stream *>(stream); }
    const Chain &chain(int direction, size_t channel) const { return chains_[direction].at(channel); }
    Chain &chain(int direction, size_t channel) { return chains_[direction].at(channel); }
    std::string text(const std::string &key, const std::string &otherwise = "") const;
    double number(const std::string &key, double otherwise) const;
    bool takes(const std::string &setting, int direction = -1, const std::string &value = "");
    void note(const std::string &line) const;
    bool calibrate(int direction, size_t channel);
    bool isSpoilt(int direction, size_t channel) const;
    double amplitude(int direction, size_t channel) const;
    void publish();

    void startClock();
    double trueTime(int64_t tick) const { return tickZero_ + tick / (rate_ * drift_); }
    int64_t currentTick() const;
    bool mayDeliver(int64_t until);
    void scheduleDrop(double afterSeconds);
    void sample(Sample *samples, size_t count, size_t channel, bool cabled);
    void stallIfDue();
    void sendAsLime(const Sample *samples, size_t count, bool timed, int64_t tick, bool endsBurst);
    void sendAsUsrp(const Sample *samples, size_t count, bool timed, int64_t tick, bool endsBurst);
    void report(int direction, int event);

    const SoapySDR::Kwargs args_;
    const Personality &is_;
    const bool lockStep_;
    const double drift_; // the oscillator's true frequency over its nominal one
    Cable cable_;
    std::mt19937_64 random_;
    std::vector<Sample> noise_;
    std::vector<Chain> chains_[2];
    Stream streams_[2];
    std::mutex eventLock_;
    std::string clockSource_ = "internal";
    double masterClock_, rate_ = 0;
    bool clockIsPinned_ = false;

    // Ticks count from the start of the streams. A USRP's timestamps add an origin of its own.
    double tickZero_ = 0, wallAtZero_ = 0, waitingSince_ = 0;
    long long originNs_ = 0, getterOffsetNs_ = 0;
    std::atomic<int64_t> nextRead_{0};
    int64_t nextDrop_ = INT64_MAX, packetEnd_ = 0;
    int pendingError_ = 0;
    bool stopped_ = false, hasStalled_ = false, inBurst_ = false;
    std::atomic<bool> unplugged_{false};
    std::vector<Sample> held_; // a Lime's part-filled packet
};
