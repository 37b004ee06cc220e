"""Prints the bursts that gr-gsm's receiver finds in a cf32 file at 4 samples a symbol: frame, timeslot and 148 bits."""
import sys

from gnuradio import blocks, gr, gsm

graph = gr.top_block()
source = blocks.file_source(gr.sizeof_gr_complex, sys.argv[1], False)
channel = gsm.gsm_input(ppm=0, osr=4, fc=938.4e6, samp_rate_in=13e6 / 12)
receiver = gsm.receiver(4, [0], [])
bursts = gsm.burst_sink()
graph.connect(source, channel, receiver)
graph.msg_connect(receiver, "C0", bursts, "in")
graph.run()
for frame, timeslot, bits in zip(bursts.get_framenumbers(), bursts.get_timeslots(), bursts.get_burst_data()):
    print("burst", frame, timeslot, bits)
