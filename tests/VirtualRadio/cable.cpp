#include "cable.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <stdexcept>
#include <vector>

namespace {

// Bytes 0 and 1 of the file are locked by the devices at its ends, and this one while a device joins or leaves.
constexpr int kGate = 2;
constexpr int kTaps = 24, kPhases = 1024;
constexpr size_t kBytes = 2 * sizeof(End);

// A windowed sinc for each fraction of a sample, with every tap twice, for I and Q.
const std::vector<float> &interpolator() {
    static const std::vector<float> bank = [] {
        std::vector<float> taps;
        for (int phase = 0; phase <= kPhases; phase++) {
            for (int k = 0; k < kTaps; k++) {
                const double t = k - (kTaps / 2 - 1) - double(phase) / kPhases, w = M_PI * t / (kTaps / 2);
                taps.insert(taps.end(), 2, float((t == 0 ? 1 : std::sin(M_PI * t) / (M_PI * t)) * (0.42 + 0.5 * std::cos(w) + 0.08 * std::cos(2 * w))));
            }
        }
        return taps;
    }();
    return bank;
}

void clear(End &end) { std::memset(static_cast<void *>(&end), 0, offsetof(End, ring)); }

} // namespace

double wallSeconds() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

Sample End::at(int64_t tick) const {
    const int64_t to = writtenTo.load(std::memory_order_acquire), from = writtenFrom.load(std::memory_order_relaxed);
    if (tick >= to)
        return holdsLast && to > from ? ring[(to - 1) & (kRing - 1)] : Sample();
    return tick >= from && tick > to - kRing ? ring[tick & (kRing - 1)] : Sample();
}

void End::append(int64_t tick, const Sample *samples, size_t count) {
    int64_t to = writtenTo;
    if (to == writtenFrom)
        writtenFrom = writtenTo = to = tick;
    const Sample idle = at(to);
    for (int64_t n = std::max(to, tick - kRing); n < tick; n++)
        ring[n & (kRing - 1)] = idle;
    for (size_t n = 0; n < count; n++)
        ring[(tick + n) & (kRing - 1)] = samples[n];
    writtenTo.store(std::max<int64_t>(to, tick + count), std::memory_order_release);
}

Cable::Cable(const std::string &name, int side) : side_(side) {
    if (!name.empty()) {
        if (name.find('/') != std::string::npos)
            throw std::runtime_error("a cable's name cannot hold a slash");
        path_ = "/dev/shm/sdrstack-cable-" + std::to_string(getuid()) + "-" + name;
        // The last device to leave removes the file, perhaps while this one waits at the gate.
        struct stat status {};
        while (status.st_nlink == 0) {
            if (file_ >= 0)
                close(file_);
            file_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
            if (file_ < 0 || !lock(kGate, F_WRLCK, true) || fstat(file_, &status) != 0)
                throw std::runtime_error("cannot open " + path_ + ": " + std::strerror(errno));
        }
        if (!lock(side_, F_WRLCK, false) || ftruncate(file_, kBytes) != 0) {
            close(file_);
            throw std::runtime_error("the device is in use by another program");
        }
    }

    void *memory = mmap(nullptr, kBytes, PROT_READ | PROT_WRITE, isLoop() ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, file_, 0);
    if (memory == MAP_FAILED)
        throw std::runtime_error(std::string("cannot map the cable: ") + std::strerror(errno));
    ends_ = static_cast<End *>(memory);
    clear(own());
    if (!isLoop() && !otherIsAttached())
        clear(other());
    if (!isLoop())
        lock(kGate, F_UNLCK, false);
}

Cable::~Cable() {
    own().sending = own().receiving = false;
    munmap(ends_, kBytes);
    if (isLoop())
        return;
    lock(kGate, F_WRLCK, true);
    if (!otherIsAttached())
        unlink(path_.c_str());
    close(file_);
}

bool Cable::lock(int byte, short type, bool wait) const {
    struct flock range {};
    range.l_type = type, range.l_start = byte, range.l_len = 1;
    return fcntl(file_, wait ? F_OFD_SETLKW : F_OFD_SETLK, &range) == 0;
}

bool Cable::otherIsAttached() const {
    struct flock range {};
    range.l_type = F_WRLCK, range.l_start = 1 - side_, range.l_len = 1;
    return !isLoop() && fcntl(file_, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

void Cable::hear(Sample *samples, size_t count, double time, double rate, double carrier, double gain) {
    const End &from = other();
    const double offset = from.carrier - carrier, sourceRate = from.rate;
    // A signal is taken to be narrow: it is heard whole if its centre is in the band, and otherwise not at all.
    if (from.writtenTo == from.writtenFrom || std::abs(offset) > rate / 2)
        return;
    const double position = ((time - from.tickZero) - from.halfDelay) * sourceRate, step = sourceRate / rate;
    const int64_t whole = int64_t(std::floor(position));
    thread_local std::vector<Sample> source;
    source.resize(size_t(count * step) + kTaps + 2);
    for (size_t n = 0; n < source.size(); n++)
        source[n] = from.at(whole - (kTaps / 2 - 1) + n);

    std::complex<double> phasor = std::polar(gain * from.amplitude, 2 * M_PI * std::fmod(offset * (time - from.tickZero), 1.0));
    const std::complex<double> turn = std::polar(1.0, 2 * M_PI * offset / rate);
    for (size_t n = 0; n < count; n++, phasor *= turn) {
        const double place = (position - whole) + n * step;
        const float *values = reinterpret_cast<const float *>(&source[size_t(place)]);
        const float *taps = &interpolator()[2 * kTaps * size_t((place - size_t(place)) * kPhases + 0.5)];
        float sums[8] = {};
        for (int k = 0; k < 2 * kTaps; k += 8) {
            for (int lane = 0; lane < 8; lane++)
                sums[lane] += values[k + lane] * taps[k + lane];
        }
        samples[n] += Sample(sums[0] + sums[2] + sums[4] + sums[6], sums[1] + sums[3] + sums[5] + sums[7]) * Sample(phasor);
    }
}
