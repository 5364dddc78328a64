<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE LIGO_LW SYSTEM "http://ldas-sw.ligo.caltech.edu/doc/ligolwAPI/html/ligolw_dtd.txt">
<LIGO_LW>
	<LIGO_LW Name="psd">
		<LIGO_LW Name="REAL8FrequencySeries">
			<Time Type="GPS" Name="epoch">0</Time>
			<Param Name="f0:param" Type="real_8" Unit="s^-1">0</Param>
			<Array Type="real_8" Name="PSD:array" Unit="s strain^2">
				<Dim Name="Frequency" Unit="s^-1" Start="0" Scale="2">5</Dim>
				<Dim Name="Frequency,Real">2</Dim>
				<Stream Type="Local" Delimiter=" ">
					0 1e-44 
					2 4e-46 
					4 9e-46 
					6 1.6e-45 
					8 2.5e-45
				</Stream>
			</Array>
			<Param Name="instrument:param" Type="lstring">H1</Param>
		</LIGO_LW>
	</LIGO_LW>
</LIGO_LW>
