<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE LIGO_LW SYSTEM "http://ldas-sw.ligo.caltech.edu/doc/ligolwAPI/html/ligolw_dtd.txt">
<LIGO_LW>
	<Table Name="process:table">
		<Column Name="process_id" Type="int_8s"/>
		<Column Name="program" Type="lstring"/>
		<Column Name="version" Type="lstring"/>
		<Stream Name="process:table" Delimiter="," Type="Local">
			0,"gw-simulate","0.1.0"
		</Stream>
	</Table>
	<Table Name="sim_inspiral:table">
		<Column Name="process:process_id" Type="int_8s"/>
		<Column Name="simulation_id" Type="int_8s"/>
		<Column Name="waveform" Type="lstring"/>
		<Column Name="source" Type="lstring"/>
		<Column Name="numrel_data" Type="lstring"/>
		<Column Name="taper" Type="lstring"/>
		<Column Name="geocent_end_time" Type="int_4s"/>
		<Column Name="geocent_end_time_ns" Type="int_4s"/>
		<Column Name="h_end_time" Type="int_4s"/>
		<Column Name="h_end_time_ns" Type="int_4s"/>
		<Column Name="l_end_time" Type="int_4s"/>
		<Column Name="l_end_time_ns" Type="int_4s"/>
		<Column Name="g_end_time" Type="int_4s"/>
		<Column Name="g_end_time_ns" Type="int_4s"/>
		<Column Name="t_end_time" Type="int_4s"/>
		<Column Name="t_end_time_ns" Type="int_4s"/>
		<Column Name="v_end_time" Type="int_4s"/>
		<Column Name="v_end_time_ns" Type="int_4s"/>
		<Column Name="numrel_mode_min" Type="int_4s"/>
		<Column Name="numrel_mode_max" Type="int_4s"/>
		<Column Name="amp_order" Type="int_4s"/>
		<Column Name="bandpass" Type="int_4s"/>
		<Column Name="end_time_gmst" Type="real_8"/>
		<Column Name="mass1" Type="real_4"/>
		<Column Name="mass2" Type="real_4"/>
		<Column Name="mchirp" Type="real_4"/>
		<Column Name="eta" Type="real_4"/>
		<Column Name="distance" Type="real_4"/>
		<Column Name="longitude" Type="real_4"/>
		<Column Name="latitude" Type="real_4"/>
		<Column Name="inclination" Type="real_4"/>
		<Column Name="coa_phase" Type="real_4"/>
		<Column Name="polarization" Type="real_4"/>
		<Column Name="psi0" Type="real_4"/>
		<Column Name="psi3" Type="real_4"/>
		<Column Name="alpha" Type="real_4"/>
		<Column Name="alpha1" Type="real_4"/>
		<Column Name="alpha2" Type="real_4"/>
		<Column Name="alpha3" Type="real_4"/>
		<Column Name="alpha4" Type="real_4"/>
		<Column Name="alpha5" Type="real_4"/>
		<Column Name="alpha6" Type="real_4"/>
		<Column Name="beta" Type="real_4"/>
		<Column Name="spin1x" Type="real_4"/>
		<Column Name="spin1y" Type="real_4"/>
		<Column Name="spin1z" Type="real_4"/>
		<Column Name="spin2x" Type="real_4"/>
		<Column Name="spin2y" Type="real_4"/>
		<Column Name="spin2z" Type="real_4"/>
		<Column Name="theta0" Type="real_4"/>
		<Column Name="phi0" Type="real_4"/>
		<Column Name="f_lower" Type="real_4"/>
		<Column Name="f_final" Type="real_4"/>
		<Column Name="eff_dist_h" Type="real_4"/>
		<Column Name="eff_dist_l" Type="real_4"/>
		<Column Name="eff_dist_g" Type="real_4"/>
		<Column Name="eff_dist_t" Type="real_4"/>
		<Column Name="eff_dist_v" Type="real_4"/>
		<Stream Name="sim_inspiral:table" Delimiter="," Type="Local">
			0,0,"IMRPhenomD","","","TAPER_NONE",1000000008,0,1000000008,4536580,1000000008,4912071,1000000007,981872040,0,0,1000000007,980986954,0,0,-1,0,0.33746071237780423,30,20,21.237175,0.24,400,1,0.5,1.4179165,0.86365277,2.0279005,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,20,0,4258.6724,2224.6829,1723.0931,0,917.3742
		</Stream>
	</Table>
</LIGO_LW>
