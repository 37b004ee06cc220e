#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Time.hpp>
#include <algorithm>
#include <cmath>
#include <thread>
#include <utility>

#include "device.h"

namespace {

constexpr size_t kLimePacket = 1020, kNoiseTable = 1 << 16;

// In lock-step a receiver stays this far behind what both ends have sent, and waits this long for them at most.
constexpr double kLockStepMargin = 0.0005, kLockStepPatience = 0.8;

void pause(double seconds) { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }

} // namespace

long long VirtualDevice::getHardwareTime(const std::string &) const {
    const bool running = streams_[SOAPY_SDR_RX].active;
    if (is_.family == Family::Lime)
        return running ? SoapySDR::ticksToTimeNs(nextRead_, rate_) + getterOffsetNs_ : 0;
    return originNs_ + (running ? SoapySDR::ticksToTimeNs(currentTick(), rate_) : (long long)(1e9 * (wallSeconds() - wallAtZero_)));
}

void VirtualDevice::setHardwareTime(long long timeNs, const std::string &what) {
    if (what != "CMD")
        (is_.family == Family::Lime ? getterOffsetNs_ : originNs_) += timeNs - getHardwareTime("");
}

SoapySDR::Stream *VirtualDevice::setupStream(int direction, const std::string &format, const std::vector<size_t> &channels, const SoapySDR::Kwargs &args) {
    Stream &stream = streams_[direction];
    if (format != SOAPY_SDR_CF32 || !stream.channels.empty() || getNumChannels(direction) <= (channels.empty() ? 0 : channels.back()))
        throw std::runtime_error("this stream cannot be set up");
    takes("stream", direction);
    stream = Stream();
    stream.channels = channels.empty() ? std::vector<size_t>{0} : channels;
    stream.skipCalibration = args.count("skipCal") && args.at("skipCal") == "true";
    const bool quick = is_.family == Family::Lime && args.count("latency") && std::stod(args.at("latency")) == 0;
    stream.mtu = (quick ? kLimePacket : is_.mtu) / (is_.family == Family::Lime ? stream.channels.size() : 1);
    return reinterpret_cast<SoapySDR::Stream *>(&stream);
}

void VirtualDevice::closeStream(SoapySDR::Stream *stream) { as(stream).channels.clear(); }

int VirtualDevice::activateStream(SoapySDR::Stream *handle, int flags, long long timeNs, size_t) {
    const int direction = &as(handle) - streams_;
    const Stream &other = streams_[1 - direction];
    if (rate_ == 0)
        throw std::runtime_error("the sample rate has not been configured");
    if (is_.family == Family::Uhd && !other.channels.empty() && other.channels.size() != as(handle).channels.size())
        throw std::runtime_error("two channels one way and one the other are not possible");
    takes("activate", direction);
    for (size_t channel : as(handle).channels) {
        if (is_.family == Family::Lime && !as(handle).skipCalibration && !calibrate(direction, channel))
            SoapySDR::log(SOAPY_SDR_ERROR, "Calibration failed");
    }

    if (!other.active)
        startClock();
    as(handle).active = true;
    (direction == SOAPY_SDR_TX ? cable_.own().sending : cable_.own().receiving) = true;
    publish();
    if (direction == SOAPY_SDR_RX && (flags & SOAPY_SDR_HAS_TIME)) {
        const int64_t start = SoapySDR::timeNsToTicks(timeNs - originNs_, rate_);
        stopped_ = start < currentTick();
        pendingError_ = !stopped_ ? 0 : is_.family == Family::Lime ? SOAPY_SDR_TIME_ERROR : SOAPY_SDR_STREAM_ERROR;
        nextRead_ = std::max<int64_t>(start, 0);
    }
    return 0;
}

int VirtualDevice::deactivateStream(SoapySDR::Stream *handle, int, long long) {
    End &own = cable_.own();
    const bool transmits = &as(handle) == &streams_[SOAPY_SDR_TX];
    note(transmits ? "deactivate tx" : "deactivate rx");
    as(handle).active = false;
    (transmits ? own.sending : own.receiving) = false;
    // What has not left yet never will.
    if (transmits)
        own.writtenTo = std::clamp(currentTick(), own.writtenFrom.load(), own.writtenTo.load());
    return 0;
}

void VirtualDevice::startClock() {
    End &own = cable_.own();
    const bool joins = lockStep_ && cable_.otherIsAttached() && cable_.other().receiving;
    if (is_.family == Family::Uhd && wallAtZero_ > 0)
        originNs_ += (long long)(1e9 * (wallSeconds() - wallAtZero_));
    wallAtZero_ = wallSeconds();
    tickZero_ = joins ? cable_.other().now.load() : wallAtZero_;
    nextRead_ = packetEnd_ = 0;
    stopped_ = inBurst_ = false;
    own.writtenFrom = own.writtenTo = 0;
    own.tickZero = own.now = own.excused = tickZero_;
    own.rate = rate_ * drift_;
    nextDrop_ = INT64_MAX;
    if (args_.count("drop_at"))
        nextDrop_ = std::llround(number("drop_at", 0) * rate_);
    else
        scheduleDrop(0);

    std::normal_distribution<float> normal(0, float(std::pow(10, number("noise", -50) / 20) / M_SQRT2));
    for (size_t n = noise_.size(); n < kNoiseTable; n++)
        noise_.push_back({normal(random_), normal(random_)});
}

void VirtualDevice::scheduleDrop(double afterSeconds) {
    const double mean = number("drop_every", 0);
    nextDrop_ = mean > 0 ? int64_t((afterSeconds + 0.01 + std::exponential_distribution<double>(1 / mean)(random_)) * rate_) : INT64_MAX;
}

int64_t VirtualDevice::currentTick() const { return lockStep_ ? nextRead_.load() : int64_t((wallSeconds() - wallAtZero_) * rate_ * drift_); }

// Paced, samples come when the wall clock says. In lock-step they come when both ends have sent what they hold, so no
// stall of the computer is ever seen. Only a device with nobody to wait for, such as one that only receives, is still paced.
bool VirtualDevice::mayDeliver(int64_t until) {
    End &own = cable_.own(), &other = cable_.other();
    const bool hasPeer = !cable_.isLoop() && other.receiving;
    const double time = trueTime(until), elapsed = time - tickZero_;
    if (!lockStep_ || (!hasPeer && !(cable_.isLoop() && own.sending) && wallSeconds() < wallAtZero_ + elapsed))
        return wallSeconds() >= wallAtZero_ + elapsed;

    // A transmitter is given time to start, since it needs a received timestamp first.
    const auto awaits = [&](const End &end) {
        const double covered = end.writtenTo == end.writtenFrom ? end.tickZero + 0.003 : end.coveredUntil() - kLockStepMargin;
        return end.sending && std::max(covered, end.excused.load()) < time;
    };
    const bool waits = awaits(own) || (hasPeer && time > own.excused && (awaits(other) || other.now < time - 0.1));
    if (waits && waitingSince_ == 0)
        waitingSince_ = wallSeconds();
    if (waits && wallSeconds() < waitingSince_ + kLockStepPatience)
        return false;
    if (waits && hasPeer && !cable_.otherIsAttached())
        other.sending = other.receiving = false;
    waitingSince_ = waits ? waitingSince_ : 0;
    if (hasPeer)
        wallAtZero_ = wallSeconds() - elapsed;
    return true;
}

int VirtualDevice::readStream(SoapySDR::Stream *handle, void *const *buffers, size_t count, int &flags, long long &timeNs, long timeoutUs) {
    const Stream &stream = as(handle);
    const double deadline = wallSeconds() + 1e-6 * timeoutUs;
    flags = 0;
    if (pendingError_)
        return std::exchange(pendingError_, 0);
    if (!unplugged_ && nextRead_ >= number("unplug_at", 1e9) * rate_) {
        note("unplugged");
        unplugged_ = true;
        cable_.own().sending = cable_.own().receiving = false;
    }
    if (unplugged_ && is_.family == Family::Uhd)
        throw std::runtime_error("USB transfer failed: no such device");
    if (unplugged_ || stopped_ || !stream.active)
        return pause(1e-6 * timeoutUs), SOAPY_SDR_TIMEOUT;

    // A reader that falls too far behind overflows the buffer.
    const int64_t behind = currentTick() - nextRead_ - int64_t((is_.family == Family::Lime ? 1 : 0.25) * rate_);
    const int64_t dropAt = behind > 0 ? nextRead_.load() : nextDrop_, lost = behind > 0 ? behind + int64_t(0.1 * rate_) : int64_t(number("drop", kLimePacket));
    if (is_.remote)
        count = std::min(count, packetEnd_ > nextRead_ ? size_t(packetEnd_ - nextRead_) : stream.mtu);
    const size_t before = size_t(std::min<int64_t>(count, dropAt - nextRead_));
    const bool drops = before < count && (before == 0 || is_.family == Family::Lime);
    count = is_.family == Family::Lime ? count : before;
    while (count > 0 && !mayDeliver(nextRead_ + count)) {
        if (wallSeconds() > deadline)
            return SOAPY_SDR_TIMEOUT;
        pause(lockStep_ ? 2e-5 : std::max(0.0, std::min(deadline, wallAtZero_ + (nextRead_ + count) / (rate_ * drift_)) - wallSeconds()));
    }

    const auto deliver = [&](size_t from, size_t to) {
        for (size_t k = 0; k < stream.channels.size(); k++)
            sample(static_cast<Sample *>(buffers[k]) + from, to - from, stream.channels[k], k == 0);
        nextRead_ += to - from;
    };
    const bool remainder = packetEnd_ > nextRead_;
    const int64_t first = nextRead_ + (drops && before == 0 ? lost : 0);
    deliver(0, before);
    if (drops) {
        // A Lime goes on in the same buffer and says nothing. The others end the read short, and then report it.
        note("dropped " + std::to_string(lost) + " until " + std::to_string((nextRead_ + lost + int64_t(count - before)) / rate_));
        nextRead_ += lost;
        packetEnd_ = 0;
        cable_.own().excused = trueTime(nextRead_ + int64_t(2 * stream.mtu));
        scheduleDrop(nextRead_ / rate_);
        if (is_.family != Family::Lime)
            return SOAPY_SDR_OVERFLOW;
        report(SOAPY_SDR_RX, SOAPY_SDR_TIME_ERROR);
        deliver(before, count);
    }

    cable_.own().now = trueTime(nextRead_);
    if (is_.remote && !remainder)
        packetEnd_ = std::min<int64_t>(first + stream.mtu, nextDrop_);
    if (is_.family != Family::Stick && !remainder) {
        // A Lime leaves the end-of-burst flag uninitialised.
        flags = SOAPY_SDR_HAS_TIME | (is_.family == Family::Lime && first % 3 == 0 ? SOAPY_SDR_END_BURST : 0);
        timeNs = originNs_ + SoapySDR::ticksToTimeNs(first, rate_);
    }
    return int(count);
}

// Only a stream's first channel is on the cable.
void VirtualDevice::sample(Sample *samples, size_t count, size_t channel, bool cabled) {
    const Chain &side = chain(SOAPY_SDR_RX, channel);
    for (size_t done = 0; done < count; done += 256)
        std::copy_n(&noise_[random_() % (kNoiseTable - 256)], std::min<size_t>(256, count - done), samples + done);
    if (cabled && number("connected", 1) != 0) {
        const double gain = std::max(amplitude(SOAPY_SDR_RX, channel), 0.002) * std::pow(10, (40 - number("attenuation", 40)) / 20);
        cable_.hear(samples, count, trueTime(nextRead_) - is_.loopDelaySeconds(rate_) / 2, rate_ * drift_, (side.rf + side.bb) * drift_, gain);
    }

    const bool spoilt = isSpoilt(SOAPY_SDR_RX, channel);
    const float image = spoilt ? 0.1f : 0.005f;
    const Sample dc = std::polar(float(std::pow(10, number("dc", spoilt ? -20 : -50) / 20)), 0.6f);
    for (size_t n = 0; n < count; n++) {
        const Sample value = samples[n] + image * std::conj(samples[n]) + dc;
        samples[n] = {std::clamp(value.real(), -1.f, 1.f), std::clamp(value.imag(), -1.f, 1.f)};
    }
}

int VirtualDevice::writeStream(SoapySDR::Stream *handle, const void *const *buffers, size_t count, int &flags, long long timeNs, long timeoutUs) {
    const Stream &stream = as(handle);
    const bool timed = flags & SOAPY_SDR_HAS_TIME, lime = is_.family == Family::Lime;
    const int64_t tick = SoapySDR::timeNsToTicks(timeNs - originNs_, rate_);
    if (unplugged_ || !stream.active || (timed && tick > currentTick() + End::kRing / 2))
        return pause(1e-6 * timeoutUs), SOAPY_SDR_TIMEOUT;
    if (lime && timed && timeNs <= 0)
        return SOAPY_SDR_TIME_ERROR;
    stallIfDue();

    // A short write leaves the end of the burst unsent.
    const size_t taken = is_.remote ? std::min(count, stream.mtu) : number("short_writes", 0) != 0 && count > 1 ? 1 + (tick * 7919 + count) % count : count;
    const bool endsBurst = (flags & SOAPY_SDR_END_BURST) && taken == count;
    flags = 0;
    // An untimed end of a burst is a stream's last word, so lock-step waits for no more.
    if (endsBurst && !timed)
        cable_.own().excused = HUGE_VAL;
    const Sample *samples = static_cast<const Sample *>(buffers[0]), zero;
    if (lime && count > 0)
        sendAsLime(samples, taken, timed, tick, endsBurst);
    else if (!lime)
        sendAsUsrp(count > 0 ? samples : &zero, std::max<size_t>(taken, 1), timed, tick, endsBurst);
    return count > 0 ? int(taken) : SOAPY_SDR_TIMEOUT;
}

void VirtualDevice::stallIfDue() {
    const int64_t start = currentTick();
    if (hasStalled_ || start < number("stall_at", 1e9) * rate_)
        return;
    note("stalled");
    hasStalled_ = true;
    const int64_t end = start + int64_t(1e-3 * number("stall", 50) * rate_);
    cable_.own().excused = trueTime(end + streams_[SOAPY_SDR_RX].mtu);
    while (currentTick() < end && streams_[SOAPY_SDR_RX].active && !unplugged_)
        pause(1e-4);
}

void VirtualDevice::sendAsLime(const Sample *samples, size_t count, bool timed, int64_t tick, bool endsBurst) {
    // What is still held takes its time from this write, whatever it was written for.
    int64_t start = timed ? tick - int64_t(held_.size()) : std::max(currentTick(), cable_.own().writtenTo.load());
    for (size_t n = 0; n < count; n++) {
        // Samples beyond full scale wrap round.
        const auto wrap = [](float value) { return float(int16_t(std::lround(value * 32767))) / 32767; };
        held_.push_back({wrap(samples[n].real()), wrap(samples[n].imag())});
        if (held_.size() < kLimePacket && !(endsBurst && n == count - 1))
            continue;
        held_.resize((held_.size() + 3) / 4 * 4);
        if (!timed || start >= currentTick())
            cable_.own().append(start, held_.data(), held_.size());
        else if (streams_[SOAPY_SDR_RX].active)
            report(SOAPY_SDR_TX, SOAPY_SDR_TIME_ERROR);
        start += held_.size();
        held_.clear();
    }
}

void VirtualDevice::sendAsUsrp(const Sample *samples, size_t count, bool timed, int64_t tick, bool endsBurst) {
    const int64_t now = currentTick(), next = cable_.own().writtenTo;
    if (inBurst_ && next < now) {
        report(SOAPY_SDR_TX, SOAPY_SDR_UNDERFLOW);
        inBurst_ = false;
    }

    // Inside a burst, timestamps are not looked at.
    if (!inBurst_ && timed && tick < now)
        return report(SOAPY_SDR_TX, SOAPY_SDR_TIME_ERROR);
    cable_.own().append(inBurst_ ? next : timed ? tick : std::max(now, next), samples, count);
    inBurst_ = !endsBurst;
    if (endsBurst)
        report(SOAPY_SDR_TX, 0);
}

void VirtualDevice::report(int direction, int event) {
    const std::lock_guard<std::mutex> guard(eventLock_);
    std::deque<int> &events = streams_[direction].events;
    // A Lime keeps counters, not a queue, so events that come between two polls show as one.
    if (events.size() < (is_.family == Family::Lime ? 1 : 1000))
        events.push_back(event);
    if (direction == SOAPY_SDR_TX && event != 0)
        note("late");
}

int VirtualDevice::readStreamStatus(SoapySDR::Stream *handle, size_t &, int &flags, long long &, long timeoutUs) {
    if (is_.family != Family::Lime && &as(handle) == &streams_[SOAPY_SDR_RX])
        return SOAPY_SDR_NOT_SUPPORTED;
    for (const double deadline = wallSeconds() + 1e-6 * timeoutUs;; pause(1e-4)) {
        {
            const std::lock_guard<std::mutex> guard(eventLock_);
            if (std::deque<int> &events = as(handle).events; !events.empty()) {
                const int event = events.front();
                events.pop_front();
                flags = event == 0 ? SOAPY_SDR_END_BURST : 0;
                return event;
            }
        }
        if (wallSeconds() >= deadline)
            return SOAPY_SDR_TIMEOUT;
    }
}
