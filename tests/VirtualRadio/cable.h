// A cable between two devices, which may be in different processes: what each has sent, in shared memory.
#pragma once

#include <atomic>
#include <complex>
#include <cstdint>
#include <string>

using Sample = std::complex<float>;

// One device's transmitter. Its samples are addressed by the device's own tick; times are true seconds.
struct End {
    static constexpr int64_t kRing = 1 << 21;

    std::atomic<int64_t> writtenFrom, writtenTo;
    std::atomic<double> tickZero, rate, carrier, amplitude, halfDelay;
    std::atomic<double> now;      // how far its receiver has got
    std::atomic<bool> sending;    // its transmit stream is active
    std::atomic<bool> receiving;  // and its receive stream
    std::atomic<double> excused;  // up to this time nobody waits for it, because a fault has stopped it
    std::atomic<bool> holdsLast;  // it goes on sending its last sample when it runs dry
    Sample ring[kRing];

    Sample at(int64_t tick) const;
    void append(int64_t tick, const Sample *samples, size_t count);
    double coveredUntil() const { return tickZero + writtenTo / rate; }
};

class Cable {
public:
    // With no name, the device is cabled to itself.
    Cable(const std::string &name, int side);
    ~Cable();
    Cable(const Cable &) = delete;
    Cable &operator=(const Cable &) = delete;

    End &own() { return ends_[side_]; }
    End &other() { return ends_[path_.empty() ? side_ : 1 - side_]; }
    bool isLoop() const { return path_.empty(); }
    bool otherIsAttached() const;

    // Adds what a receiver hears of the other end, with its first sample at a true time.
    void hear(Sample *samples, size_t count, double time, double rate, double carrier, double gain);

private:
    bool lock(int byte, short type, bool wait) const;

    std::string path_;
    int side_, file_ = -1;
    End *ends_;
};

double wallSeconds();
