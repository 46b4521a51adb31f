// Small files in each format of text, written for these tests, by name.

const isd = (time, type, seaLevel, rest) =>
  `0100037720999992020${time}4+51478-000461${type}+0025EGLL V0202501N004612200019N0099991N1+00851+00561${seaLevel}1${rest}`;

const ispd = (id, type, place, offset, pressure, more, name, station) =>
  `${id} ${type} P ${place} ${offset.padStart(6)} ${pressure.padStart(8)} ${more} ${name.padStart(30)}  ${station.padEnd(12)}  9999  9999`;
const ALPS = '   7.42  46.93   570';
const OCEAN = ' 319.28 -20.84     0';

const igraHeader = (hours, levels) =>
  `#UKM00003772 2020 02 29 ${hours} ${String(levels).padStart(4)} ncdc-gts ncdc-gts  514800    -4500`;

const dartRecord = (key, value, location, kind, extra, variance) =>
  [
    ` OBS ${key}`,
    ' 1.0',
    ` ${value}`,
    ' 0.0',
    ' -1 -1 -1',
    'obdef',
    'loc3d',
    ` ${location}`,
    'kind',
    ` ${kind}`,
    ...extra,
    ' 21600 153221',
    ` ${variance}`,
  ].join('\n');

const lines = (...texts) => `${texts.join('\n')}\n`;

export const SAMPLES = {
  'long.csv': lines(
    'time,station,lat,lon,elevation_m,variable,value,units,pressure_hpa,obs_error',
    '2020-02-29T12:00Z,A,50,10,100,temperature,-20,°C,500,0.5',
    '2020-02-29T12:00Z,A,50,10,100,wind direction,270,deg,500,',
    '2020-02-29T12:00Z,A,50,10,100,wind speed,36,kt,500,3.6',
    '2020-02-29T12:00Z,A,50,10,100,RH,50,%,500,',
    '2020-02-29T12:00Z,A,50,10,100,q,5,g/kg,850,1',
    '2020-02-29T12:00Z,A,50,10,100,dewpoint,0,C,700,',
    '2020-02-29T12:00Z,A,50,10,100,wind speed,10,m/s,700,',
    '2020-02-29T12:00Z,A,50,10,100,temperature,8,C,,',
    '2020-02-29T12:00Z,A,50,10,100,ps,100100,Pa,1001,80',
  ),
  'sounding.csv': lines(
    'time,longitude,latitude,pressure_hPa,geopotential height_m,temperature_C,dew point temperature_C,relative humidity_%,wind direction_degree,wind speed_m/s',
    '2020-02-29 11:02:00,10,50,700,3012,5,0,70,180,10',
    '2020-02-29 11:02:00,10,50,500,5600,-20,,50,,0',
  ),
  'iem.txt': lines(
    '#DEBUG: Format Typ    -> tdf',
    '#DEBUG: Time Zone     -> America/Chicago',
    'station\tvalid\ttmpf\talti\tmslp',
    'ORD\t2020-07-01 06:51\t70.0\t30.00\t1015.6',
    'ORD\t2020-11-01 01:51\t40.0\t29.00\tM',
    'ORD\t2020-12-01 06:51\tM\t29.50\tnull',
  ),
  'awc.csv': lines(
    'No errors',
    '2 results',
    'raw_text,station_id,observation_time,latitude,longitude,temp_c,altim_in_hg,sea_level_pressure_mb,sky_cover,sky_cover,elevation_m',
    'KAAA 291155Z A3000,KAAA,2020-02-29T11:55:00Z,40.16,-89.34,3,30.00,1016.2,FEW,BKN,182',
    'KQZZ 291155Z A2950,KQZZ,2020-02-29T11:55:00Z,-99.99,-99.99,,29.50,,,,9999',
  ),
  'ghcnh.psv': lines(
    'STATION|Station_name|DATE|Year|Month|Day|Hour|Minute|LATITUDE|LONGITUDE|ELEVATION|temperature|temperature_Quality_Code|station_level_pressure|station_level_pressure_Quality_Code|sea_level_pressure|altimeter',
    'UKI0000EGLL|HEATHROW|2020-02-29T11:50:00|2020|02|29|11|50|51.478|-0.461|25.3|8.5|1|980.1|1||983.0',
  ),
  'metar_2020030100.txt': lines(
    '\x01\r\r\n123\r\r\nSAUK31 EGRR 292350\r\r\nMETAR\r\r',
    'METAR COR EGLL 292350Z 25010KT 9999 08/05 Q0984=',
    'EGLL 292350Z 25010KT 9999 08/05 Q0948 TEMPO Q0900= EGKK 292350Z NIL=',
    'EGCC NIL=',
    'SPECI KDEN 010004Z AUTO 00000KT 10SM CLR M05/M10\r\r',
    '     A2950 RMK AO2 SLP982',
    '     NEXT 010100Z=\r\r\n\x03\x01',
    'FTUS43 KBOU 292320',
    'KDEN 292320Z 0100/0206 00000KT Q1000=',
    '\x03\x01SAMX31 MMMX 010000',
    'MGGT 010000Z 36008KT 20/12 Q1024 A3024',
    'LFPG 010000Z 36008KT 20/12 Q//// NOSIG=',
    'LFPO 012500Z 36008KT 20/12 Q1000=',
    'LFPB 0100Z 36008KT 20/12 Q1000=',
  ),
  'isd.txt': lines(
    isd('02291150', 'FM-15', '99999', 'ADDMA1098301098011REMMET012 MA1100001'),
    isd('02291200', 'FM-12', '09832', 'REMSYN020 MA1100001100001'),
    isd('02292359', 'SOD  ', '99999', 'ADDMA1098301098011'),
  ),
  '037720-99999-2020': lines(
    '2020 02 29 12    85    56  9832   250    46 -9999 -9999 -9999',
    '2020 02 29 13    85    56 -9999   250    46 -9999 -9999 -9999',
  ),
  'ispd.txt': lines(
    ispd('2020022923450000001', 181, ALPS, '-0.25', '953.40', ' 1020.10  1.20', 'BERN', '5520'),
    ispd('2020030100990000002', 180, OCEAN, '0.50', '1020.40', ' 9999.99   -0.50  2.00', '7 09', '7 09   3068'),
  ),
  'psobs1_2020030100.txt': lines(
    'EGLL     187  359.54  51.48    25  -2.50   980.1  1.0e+30  1.6',
    'SHIP 1   180  319.28 -20.84     0   1.00  1020.4     0.00  2.0',
  ),
  'igra.txt': lines(
    igraHeader('12 1115', 3),
    '21 -9999  98010B   25    85B-9999    29   250    46 ',
    '10 -9999  50000  5300B -200B  500 -9999    90   100 ',
    '30 -9999  -9999  9000 -9999 -9999 -9999   180   300 ',
    igraHeader('99 2399', 1),
    '10 -9999  85000  1200B-8888 -9999    50 -9999 -9999 ',
  ),
  'obs_seq.out': lines(
    ' obs_sequence\nobs_kind_definitions\n 4\n 7 METAR_ALTIMETER\n 2 RADIOSONDE_TEMPERATURE\n 3 LAND_SFC_TEMPERATURE\n 4 GPSRO_REFRACTIVITY',
    '  num_copies: 2  num_qc: 1\n  num_obs: 4  max_num_obs: 4\ntruth\nobservations\nQuality Control\n  first: 1  last: 4',
    dartRecord(1, '1013.2', '3.141592653589793 0.5235987755982988 120.0 -1', 7, [], '2.25'),
    dartRecord(2, '2.505D+02', '4.71238898038469 0.0 50000.0 2', 2, ['external_FO 2 1', ' 250.1 250.2'], '1.0'),
    dartRecord(3, '280.0', '0.0 0.0 99000.0 2', 3, [], '4.0'),
    dartRecord(4, '-888888.0', '0.0 0.0 15000.0 3', 4, ['gpsroref 1', ' 0.0 0'], '4.0'),
  ),
};

export const GEMPAK_TABLE = lines(
  '!STID    STNM   NAME                             ST CO   LAT    LON  ELEV PRI',
  'KORD     725300 CHICAGO O HARE 2                 IL US  4198  -8790   205  0',
  'DEN      999999 DENVER                           CO US  3985 -10465  1640  0',
  '          37720 LONDON                           -- UK  5148    -45    24  0',
);
