<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE LIGO_LW SYSTEM "http://ldas-sw.ligo.caltech.edu/doc/ligolwAPI/html/ligolw_dtd.txt">
<LIGO_LW>
	<LIGO_LW Name="REAL8TimeSeries">
		<Time Type="GPS" Name="epoch">1000000000.5</Time>
		<Param Name="f0:param" Type="real_8" Unit="s^-1">0</Param>
		<Array Type="real_8" Name="H1:TEST:array" Unit="">
			<Dim Name="Time" Unit="s" Start="0" Scale="0.0625">8</Dim>
			<Dim Name="Time,Real">2</Dim>
			<Stream Type="Local" Delimiter=" ">
				0 1e-21 
				0.0625 -2e-21 
				0.125 3e-21 
				0.1875 7e-22 
				0.25 5e-22 
				0.3125 -1e-21 
				0.375 2.5e-21 
				0.4375 4e-21
			</Stream>
		</Array>
		<Param Name="instrument:param" Type="lstring">H1</Param>
	</LIGO_LW>
</LIGO_LW>
