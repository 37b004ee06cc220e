// Plain entry points into srsRAN's PHY library, for timing it beside ours. Settings are srsUE's defaults.
#include <srsran/srsran.h>
#include <stdlib.h>
#include <string.h>

enum { RNTI = 0x1234, SUBFRAME = 1, LONGEST = 6144 };

static srsran_tdec_t turbo;
static srsran_viterbi_t viterbi;
static int16_t *turbo_input;

static struct {
    srsran_cell_t cell;
    srsran_enb_dl_t base;
    srsran_ue_dl_t handset;
    srsran_dl_sf_cfg_t subframe;
    srsran_dci_dl_t dci;
    srsran_pdsch_cfg_t sent;
    srsran_ue_dl_cfg_t heard;
    srsran_softbuffer_tx_t sent_bits;
    srsran_softbuffer_rx_t heard_bits;
    cf_t *out[SRSRAN_MAX_PORTS], *in[SRSRAN_MAX_PORTS];
} *now;

int adapter_start(void)
{
    int generators[] = { 0x6D, 0x4F, 0x57 };
    srsran_use_standard_symbol_size(true);
    turbo_input = srsran_vec_i16_malloc(4 * LONGEST);
    for (int n = 0; n < 4 * LONGEST; n++)
        turbo_input[n] = rand() % 64 - 32;
    return srsran_tdec_init(&turbo, LONGEST) == 0 && srsran_viterbi_init(&viterbi, SRSRAN_VITERBI_37, generators, 1000, true) == 0;
}

// Its time does not depend on the input, and its iterations are halves.
void adapter_turbo(int iterations, uint8_t *octets) { srsran_tdec_run_all(&turbo, turbo_input, octets, 2 * iterations, LONGEST); }

void adapter_viterbi(float *soft, uint8_t *bits, int count) { srsran_viterbi_decode_f(&viterbi, soft, bits, count); }

// Sets up a cell of one port whose subframe 1 is full, and returns where its receiver takes samples from.
cf_t *adapter_cell(int blocks, int mcs)
{
    now = calloc(1, sizeof *now);
    now->cell = (srsran_cell_t){ .nof_prb = blocks, .nof_ports = 1, .id = 1, .phich_resources = SRSRAN_PHICH_R_1 };
    now->out[0] = srsran_vec_cf_malloc(SRSRAN_SF_LEN_PRB(blocks));
    now->in[0] = srsran_vec_cf_malloc(SRSRAN_SF_LEN_PRB(blocks));
    if (srsran_enb_dl_init(&now->base, now->out, blocks) || srsran_enb_dl_set_cell(&now->base, now->cell)
        || srsran_ue_dl_init(&now->handset, now->in, blocks, 1) || srsran_ue_dl_set_cell(&now->handset, now->cell)
        || srsran_softbuffer_tx_init(&now->sent_bits, blocks) || srsran_softbuffer_rx_init(&now->heard_bits, blocks))
        return NULL;

    srsran_dci_location_t places[SRSRAN_MAX_CANDIDATES_UE];
    now->subframe = (srsran_dl_sf_cfg_t){ .tti = SUBFRAME, .cfi = 1 };
    srsran_pdcch_ue_locations(&now->base.pdcch, &now->subframe, places, SRSRAN_MAX_CANDIDATES_UE, RNTI);
    now->dci = (srsran_dci_dl_t){ .rnti = RNTI, .format = SRSRAN_DCI_FORMAT1A, .location = places[0], .alloc_type = SRSRAN_RA_ALLOC_TYPE2 };
    now->dci.type2_alloc.riv = srsran_ra_type2_to_riv(blocks, 0, blocks);
    now->dci.tb[0].mcs_idx = mcs;
    SRSRAN_DCI_TB_DISABLE(now->dci.tb[1]);
    now->sent = (srsran_pdsch_cfg_t){ .rnti = RNTI, .softbuffers.tx[0] = &now->sent_bits };
    now->heard.cfg.pdsch = (srsran_pdsch_cfg_t){ .rnti = RNTI, .max_nof_iterations = 8, .decoder_type = SRSRAN_MIMO_DECODER_MMSE, .csi_enable = true, .softbuffers.rx[0] = &now->heard_bits };
    now->heard.chest_cfg = (srsran_chest_dl_cfg_t){ .filter_type = SRSRAN_CHEST_FILTER_GAUSS, .filter_coef = { 4, 1 }, .noise_alg = SRSRAN_NOISE_ALG_REFS };
    return srsran_ra_dl_dci_to_grant(&now->cell, &now->subframe, SRSRAN_TM1, false, &now->dci, &now->sent.grant) ? NULL : now->in[0];
}

// Returns the samples.
cf_t *adapter_encode(uint8_t *octets)
{
    uint8_t *data[SRSRAN_MAX_CODEWORDS] = { octets };
    srsran_dci_cfg_t plain = { 0 };
    srsran_enb_dl_put_base(&now->base, &now->subframe);
    srsran_enb_dl_put_pdcch_dl(&now->base, &plain, &now->dci);
    srsran_enb_dl_put_pdsch(&now->base, &now->sent, data);
    srsran_enb_dl_gen_signal(&now->base);
    return now->out[0];
}

// Returns whether the block passed.
int adapter_decode(uint8_t *octets)
{
    srsran_dl_sf_cfg_t subframe = { .tti = SUBFRAME };
    srsran_dci_dl_t found[SRSRAN_MAX_DCI_MSG];
    srsran_pdsch_res_t results[SRSRAN_MAX_CODEWORDS] = { { .payload = octets } };
    srsran_pdsch_cfg_t *shared = &now->heard.cfg.pdsch;
    if (srsran_ue_dl_decode_fft_estimate(&now->handset, &subframe, &now->heard) < 0 || srsran_ue_dl_find_dl_dci(&now->handset, &subframe, &now->heard, RNTI, found) < 1
        || srsran_ue_dl_dci_to_pdsch_grant(&now->handset, &subframe, &now->heard, found, &shared->grant))
        return 0;
    srsran_softbuffer_rx_reset_tbs(&now->heard_bits, shared->grant.tb[0].tbs);
    return srsran_ue_dl_decode_pdsch(&now->handset, &subframe, shared, results) == 0 && results[0].crc;
}
