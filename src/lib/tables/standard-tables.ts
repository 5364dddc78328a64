/**
 * The standard LIGO_LW tables. `columns` lists names under each type, spelt as today's files spell them:
 * `table:column` is a reference to that table's ID. IDs and references are int_8s today, ilwd:char in old files.
 */
export interface StandardTable {
  /** The column that a merge renumbers. */
  id?: string;
  /** The column of the event's GPS seconds; the nanoseconds are in the same name with `_ns`. */
  time?: string;
  columns: Record<string, string>;
}

export const STANDARD_TABLES: Record<string, StandardTable> = {
  coinc_definer: {
    id: 'coinc_def_id',
    columns: {
      int_8s: 'coinc_def_id',
      lstring: 'search description',
      int_4u: 'search_coinc_type',
    },
  },
  coinc_event: {
    id: 'coinc_event_id',
    columns: {
      int_8s: 'process:process_id coinc_definer:coinc_def_id coinc_event_id time_slide:time_slide_id',
      lstring: 'instruments',
      int_4u: 'nevents',
      real_8: 'likelihood',
    },
  },
  coinc_event_map: {
    columns: {
      int_8s: 'coinc_event:coinc_event_id event_id',
      char_v: 'table_name',
    },
  },
  coinc_inspiral: {
    time: 'end_time',
    columns: {
      int_8s: 'coinc_event:coinc_event_id',
      lstring: 'ifos',
      int_4s: 'end_time end_time_ns',
      real_8: 'mass mchirp minimum_duration snr false_alarm_rate combined_far',
    },
  },
  coinc_ringdown: {
    time: 'start_time',
    columns: {
      int_8s: 'coinc_event:coinc_event_id',
      lstring: 'ifos',
      int_4s: 'start_time start_time_ns',
      real_8: `frequency quality mass spin snr choppedl_snr snr_sq eff_coh_snr null_stat kappa snr_ratio
        false_alarm_rate combined_far`,
    },
  },
  dq_list: {
    id: 'dq_list_id',
    columns: {
      int_8s: 'dq_list:dq_list_id dq_list_row_id',
      lstring: 'instrument flag',
      real_8: 'low_window high_window',
    },
  },
  experiment: {
    id: 'experiment_id',
    columns: {
      int_8s: 'experiment_id',
      lstring: 'search_group search lars_id instruments comments',
      int_4s: 'gps_start_time gps_end_time',
    },
  },
  experiment_map: {
    columns: {
      int_8s: 'experiment_summary:experiment_summ_id coinc_event:coinc_event_id',
    },
  },
  experiment_summary: {
    id: 'experiment_summ_id',
    columns: {
      int_8s: 'experiment_summ_id experiment:experiment_id time_slide:time_slide_id process:sim_proc_id',
      lstring: 'veto_def_name datatype',
      int_4s: 'duration',
      int_4u: 'nevents',
    },
  },
  external_trigger: {
    time: 'start_time',
    columns: {
      int_8s: 'process:process_id',
      lstring: `det_alts det_band det_fluence det_fluence_int det_name det_peak det_peak_int det_snr
        event_epoch event_err_type event_type notice_comments notice_id notice_sequence notice_type
        notice_url event_number_grb`,
      int_4s: 'email_time start_time start_time_ns notice_time event_number_gcn event_status',
      real_4: `event_dec event_dec_err event_ra event_ra_err event_z event_z_err obs_fov_dec
        obs_fov_dec_width obs_fov_ra obs_fov_ra_width obs_loc_ele obs_loc_lat obs_loc_long
        ligo_fave_lho ligo_fave_llo ligo_delay`,
    },
  },
  filter: {
    id: 'filter_id',
    columns: {
      int_8s: 'process:process_id filter_id',
      lstring: 'program filter_name comment',
      int_4s: 'start_time param_set',
    },
  },
  gds_trigger: {
    id: 'event_id',
    time: 'start_time',
    columns: {
      int_4s: 'creator_db start_time start_time_ns priority disposition pixel_count binarydata_length',
      'ilwd:char_u': 'process_id binarydata',
      int_8s: 'filter:filter_id event_id',
      lstring: 'name subtype ifo',
      real_4: `duration size significance frequency bandwidth time_peak time_average time_sigma freq_peak
        freq_average freq_sigma noise_power signal_power confidence`,
    },
  },
  lfn: {
    id: 'lfn_id',
    columns: {
      int_8s: 'process:process_id lfn_id',
      lstring: 'name comment',
      int_4s: 'start_time end_time',
    },
  },
  ligolw_mon: {
    id: 'event_id',
    time: 'time',
    columns: {
      int_4s: 'creator_db time time_ns insertion_time',
      int_8s: 'process:process_id event_id',
      real_8: 'amplitude confidence frequency',
    },
  },
  multi_burst: {
    time: 'peak_time',
    columns: {
      int_4s: 'creator_db start_time start_time_ns peak_time peak_time_ns',
      int_8s: 'process:process_id filter:filter_id coinc_event:coinc_event_id',
      lstring: 'ifos',
      real_4: `duration central_freq bandwidth amplitude snr confidence false_alarm_rate ligo_axis_ra
        ligo_axis_dec ligo_angle ligo_angle_sig`,
    },
  },
  multi_inspiral: {
    id: 'event_id',
    time: 'end_time',
    columns: {
      int_8s: 'process:process_id event_id time_slide:time_slide_id',
      lstring: 'ifos search',
      int_4s: `end_time end_time_ns impulse_time impulse_time_ns snr_dof chisq_dof bank_chisq_dof
        cont_chisq_dof sngl_chisq_dof sngl_bank_chisq_dof sngl_cont_chisq_dof`,
      real_8: `end_time_gmst sigmasq_h1 sigmasq_h2 sigmasq_l sigmasq_g sigmasq_t sigmasq_v
        ampMetricEigenVal1 ampMetricEigenVal2`,
      real_4: `amplitude distance eff_dist_h1 eff_dist_h2 eff_dist_l eff_dist_g eff_dist_t eff_dist_v
        eff_dist_h1h2 coa_phase mass1 mass2 mchirp eta chi kappa tau0 tau2 tau3 tau4 tau5 ttotal snr
        chisq bank_chisq cont_chisq trace_snr snr_h1 snr_h2 snr_l snr_g snr_t snr_v amp_term_1
        amp_term_2 amp_term_3 amp_term_4 amp_term_5 amp_term_6 amp_term_7 amp_term_8 amp_term_9
        amp_term_10 chisq_h1 chisq_h2 chisq_l chisq_g chisq_t chisq_v bank_chisq_h1 bank_chisq_h2
        bank_chisq_l bank_chisq_g bank_chisq_t bank_chisq_v cont_chisq_h1 cont_chisq_h2 cont_chisq_l
        cont_chisq_g cont_chisq_t cont_chisq_v ra dec ligo_angle ligo_angle_sig inclination
        polarization null_statistic null_stat_h1h2 null_stat_degen h1quad_re h1quad_im h2quad_re
        h2quad_im l1quad_re l1quad_im g1quad_re g1quad_im t1quad_re t1quad_im v1quad_re v1quad_im
        coh_snr_h1h2 cohSnrSqLocal autoCorrCohSq crossCorrCohSq autoCorrNullSq crossCorrNullSq`,
    },
  },
  process: {
    id: 'process_id',
    columns: {
      lstring: 'program version cvs_repository comment node username domain ifos',
      int_4s: 'cvs_entry_time is_online unix_procid start_time end_time jobid',
      int_8s: 'process_id',
    },
  },
  process_params: {
    columns: {
      lstring: 'program param type value',
      int_8s: 'process:process_id',
    },
  },
  search_summary: {
    columns: {
      int_8s: 'process:process_id',
      lstring: 'shared_object lalwrapper_cvs_tag lal_cvs_tag comment ifos',
      int_4s: `in_start_time in_start_time_ns in_end_time in_end_time_ns out_start_time out_start_time_ns
        out_end_time out_end_time_ns nevents nnodes`,
    },
  },
  search_summvars: {
    id: 'search_summvar_id',
    columns: {
      int_8s: 'process:process_id search_summvar_id',
      lstring: 'name string',
      real_8: 'value',
    },
  },
  segment: {
    id: 'segment_id',
    columns: {
      int_4s: 'creator_db start_time start_time_ns end_time end_time_ns segment_def_cdb',
      int_8s: 'process:process_id segment_id segment_definer:segment_def_id',
    },
  },
  segment_definer: {
    id: 'segment_def_id',
    columns: {
      int_4s: 'creator_db version insertion_time',
      int_8s: 'process:process_id segment_def_id',
      lstring: 'ifos name comment',
    },
  },
  segment_summary: {
    id: 'segment_sum_id',
    columns: {
      int_4s: 'creator_db start_time start_time_ns end_time end_time_ns segment_def_cdb',
      int_8s: 'process:process_id segment_sum_id segment_definer:segment_def_id',
      lstring: 'comment',
    },
  },
  sim_burst: {
    id: 'simulation_id',
    time: 'time_geocent_gps',
    columns: {
      int_8s: 'process:process_id time_slide:time_slide_id simulation_id',
      lstring: 'waveform',
      real_8: `ra dec psi time_geocent_gmst duration frequency bandwidth q pol_ellipse_angle pol_ellipse_e
        amplitude hrss egw_over_rsquared`,
      int_4s: 'time_geocent_gps time_geocent_gps_ns',
      int_8u: 'waveform_number',
    },
  },
  sim_cbc: {
    id: 'cbc_sim_id',
    time: 'geocent_end_time',
    columns: {
      int_4s: `geocent_end_time geocent_end_time_ns ampinterpol convention eobchoosenumoranalhamder
        eobellmaxfornyquistcheck expansionorder finalspinmod getideo gmtideo insampfitsversion
        insamphmversion insampversion insphasehmversion insphaseversion inspiralversion
        intampfitsversion intamphmversion intampversion intphasehmversion intphaseversion
        mbandprecversion mergerversion modesl0frame precmodes precversion rdampfitsversion
        rdamphmversion rdampversion rdphasehmversion rdphaseversion transprecessionmethod
        twistphenomhm usemodes ampo axis ecco liv lscorr modes phaseo sideband spino tideo`,
      lstring: 'cbc_model modearray modearrayjframe numreldata',
      real_8: `coa_phase d_lum dec f22_ref_spin f22_start inclination mass1_det mass2_det polarization ra
        spin1x spin1y spin1z spin2x spin2y spin2z liv_a_sign phaseref21 precthresholdmband
        thresholdmband tidalhexadecapolarlambda1 tidalhexadecapolarlambda2 tidaloctupolarfmode1
        tidaloctupolarfmode2 tidaloctupolarlambda1 tidaloctupolarlambda2 tidalquadrupolarfmode1
        tidalquadrupolarfmode2 alphappe alphappe0 alphappe1 alphappe2 alphappe3 alphappe4 alphappe5
        alphappe6 alphappe7 betappe betappe0 betappe1 betappe2 betappe3 betappe4 betappe5 betappe6
        betappe7 dquadmon1 dquadmon2 dalpha1 dalpha2 dalpha3 dalpha4 dalpha5 dbeta1 dbeta2 dbeta3
        dchi0 dchi1 dchi2 dchi3 dchi4 dchi5 dchi5l dchi6 dchi6l dchi7 dsigma1 dsigma2 dsigma3
        dsigma4 dxi1 dxi2 dxi3 dxi4 dxi5 dxi6 eccentricity f_ecc fend lambda1 lambda2
        log10lambda_eff longascnodes meanperano nltidesa1 nltidesa2 nltidesf1 nltidesf2 nltidesn1
        nltidesn2 nongr_alpha phi1 phi2 phi3 phi4 redshift h_snr l_snr v_snr k_snr`,
      int_8s: 'cbc_sim_id time_slide:time_slide_id process:process_id',
    },
  },
  sim_inspiral: {
    id: 'simulation_id',
    time: 'geocent_end_time',
    columns: {
      int_8s: 'process:process_id simulation_id',
      lstring: 'waveform source numrel_data taper',
      int_4s: `geocent_end_time geocent_end_time_ns h_end_time h_end_time_ns l_end_time l_end_time_ns
        g_end_time g_end_time_ns t_end_time t_end_time_ns v_end_time v_end_time_ns numrel_mode_min
        numrel_mode_max amp_order bandpass`,
      real_8: 'end_time_gmst',
      real_4: `mass1 mass2 mchirp eta distance longitude latitude inclination coa_phase polarization psi0
        psi3 alpha alpha1 alpha2 alpha3 alpha4 alpha5 alpha6 beta spin1x spin1y spin1z spin2x spin2y
        spin2z theta0 phi0 f_lower f_final eff_dist_h eff_dist_l eff_dist_g eff_dist_t eff_dist_v`,
    },
  },
  sim_inst_params: {
    id: 'simulation_id',
    columns: {
      int_8s: 'simulation_id',
      lstring: 'name comment',
      real_8: 'value',
    },
  },
  sim_ringdown: {
    id: 'simulation_id',
    time: 'geocent_start_time',
    columns: {
      int_8s: 'process:process_id simulation_id',
      lstring: 'waveform coordinates',
      int_4s: `geocent_start_time geocent_start_time_ns h_start_time h_start_time_ns l_start_time
        l_start_time_ns v_start_time v_start_time_ns`,
      real_8: 'start_time_gmst',
      real_4: `longitude latitude distance inclination polarization frequency quality phase mass spin
        epsilon amplitude eff_dist_h eff_dist_l eff_dist_v hrss hrss_h hrss_l hrss_v`,
    },
  },
  sngl_burst: {
    id: 'event_id',
    time: 'peak_time',
    columns: {
      int_4s: `creator_db start_time start_time_ns stop_time stop_time_ns peak_time peak_time_ns
        ms_start_time ms_start_time_ns ms_stop_time ms_stop_time_ns`,
      int_8s: 'process:process_id filter:filter_id event_id',
      lstring: 'ifo search channel param_one_name param_two_name param_three_name',
      real_4: `duration flow fhigh central_freq bandwidth amplitude snr confidence tfvolume hrss time_lag
        peak_frequency peak_strain peak_time_error peak_frequency_error peak_strain_error
        ms_duration ms_flow ms_fhigh ms_bandwidth ms_hrss ms_snr ms_confidence`,
      real_8: 'chisq chisq_dof param_one_value param_two_value param_three_value',
    },
  },
  sngl_inspiral: {
    id: 'event_id',
    time: 'end_time',
    columns: {
      int_8s: 'process:process_id event_id',
      lstring: 'ifo search channel',
      int_4s: 'end_time end_time_ns impulse_time impulse_time_ns chisq_dof bank_chisq_dof cont_chisq_dof',
      real_8: 'end_time_gmst template_duration event_duration sigmasq',
      real_4: `amplitude eff_distance coa_phase mass1 mass2 mchirp mtotal eta kappa chi tau0 tau2 tau3 tau4
        tau5 ttotal psi0 psi3 alpha alpha1 alpha2 alpha3 alpha4 alpha5 alpha6 beta f_final snr chisq
        bank_chisq cont_chisq rsqveto_duration Gamma0 Gamma1 Gamma2 Gamma3 Gamma4 Gamma5 Gamma6
        Gamma7 Gamma8 Gamma9 spin1x spin1y spin1z spin2x spin2y spin2z`,
    },
  },
  sngl_ringdown: {
    id: 'event_id',
    time: 'start_time',
    columns: {
      int_8s: 'process:process_id event_id',
      lstring: 'ifo channel',
      int_4s: 'start_time start_time_ns num_clust_trigs',
      real_8: 'start_time_gmst sigma_sq',
      real_4: `frequency quality phase mass spin epsilon ds2_H1H2 ds2_H1L1 ds2_H1V1 ds2_H2L1 ds2_H2V1
        ds2_L1V1 amplitude snr eff_dist`,
    },
  },
  stochastic: {
    columns: {
      int_8s: 'process:process_id',
      lstring: 'ifo_one ifo_two channel_one channel_two',
      int_4s: 'start_time start_time_ns duration duration_ns',
      real_8: 'f_min f_max cc_stat cc_sigma',
    },
  },
  stochsumm: {
    columns: {
      int_8s: 'process:process_id',
      lstring: 'ifo_one ifo_two channel_one channel_two',
      int_4s: 'start_time start_time_ns end_time end_time_ns',
      real_8: 'f_min f_max y_opt error',
    },
  },
  summ_mime: {
    id: 'summ_mime_id',
    columns: {
      lstring: 'origin filename submitter frameset_group channel descrip mimetype comment',
      int_8s: 'process:process_id segment_definer:segment_def_id summ_mime_id',
      int_4s: 'start_time start_time_ns end_time end_time_ns mimedata_length',
      blob: 'mimedata',
    },
  },
  summ_value: {
    id: 'summ_value_id',
    columns: {
      int_8s: 'summ_value_id process:process_id segment_definer:segment_def_id',
      lstring: 'program frameset_group ifo name comment',
      int_4s: 'start_time start_time_ns end_time end_time_ns intvalue',
      real_4: 'value error',
    },
  },
  time_slide: {
    id: 'time_slide_id',
    columns: {
      int_8s: 'process:process_id time_slide_id',
      lstring: 'instrument',
      real_8: 'offset',
    },
  },
  time_slide_segment_map: {
    columns: {
      int_8s: 'segment_definer:segment_def_id time_slide:time_slide_id',
    },
  },
  veto_definer: {
    columns: {
      int_8s: 'process:process_id',
      lstring: 'ifo name comment',
      int_4s: 'version category start_time end_time start_pad end_pad',
    },
  },
};
