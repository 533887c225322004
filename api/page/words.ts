import { type AqiMethod, CATEGORIES } from '../../tables/aqi-bands.ts';
import { COMPASS, clusterName, type Pace, type Side } from '../../tables/cluster-names.ts';
import type { Effect } from '../../tables/curves.ts';
import type { Baseline } from '../../tables/predictions.ts';
import type { Step } from '../../tables/run-records.ts';

export const LANGUAGES = ['en', 'vi'] as const;
export type Language = (typeof LANGUAGES)[number];

const en = {
  locale: 'en-GB',
  ownName: 'English',
  title: (city: string) => `PM2.5 in ${city}`,
  city: 'City',
  show: 'Show',
  now: 'Now',
  lastKnown: 'Last known',
  indexName: (method: AqiMethod): string => (method === 'vn_aqi' ? 'VN_AQI' : 'US AQI'),
  categories: (method: AqiMethod) => CATEGORIES[method],
  /** For each category. */
  advice: [
    'A good time to be outside.',
    'Fine for most people to be outside.',
    'Children, older people and those with heart or lung disease should go easy outdoors.',
    'Everyone should cut down on hard effort outdoors.',
    'Avoid effort outdoors, and keep the windows shut.',
    'Stay indoors if you can.',
  ],
  warning: (isLikely: boolean, from?: string, until?: string) =>
    `High pollution is ${isLikely ? 'likely' : 'possible'} from ${from ?? 'now'} ${until ? `until ${until}` : 'on'}.`,
  again: (when: string) => `It may return on ${when}.`,
  noWarning: (level: number, until: string) => `No warning: PM2.5 should stay under ${level} µg/m³ until ${until}.`,
  clearing: (level: number, from: string) => `The air is bad now, and should be under ${level} µg/m³ from ${from}.`,
  cannotTell: 'Bad air cannot be ruled out at the moment.',
  doubted: (pm25: string, when: string) =>
    `A reading of ${pm25} µg/m³ (${when}) is in doubt: the monitor may be at fault. If it is real, the air is far worse than shown here.`,
  outsideTraining:
    'The air is outside the range that the model has learned from, so this forecast is less sure than usual.',
  chance: (percent: string, level: number) =>
    `The chance of ${level} µg/m³ or more is up to ${percent} in a given hour.`,
  chanceOf: (level: number) => `Chance of ${level}+`,
  peak: (pm25: string, when: string) => `Peak: ${pm25} µg/m³, ${when}.`,
  curveTitle: 'The last two days and the next three, in µg/m³',
  colours: (index: string) => `The colours are those of the ${index}, applied to each hour.`,
  everyHour: 'Every hour as a table',
  hourHeading: 'Hour',
  daysTitle: 'Day by day',
  onAverage: 'µg/m³ on average',
  cleanest: (from: string, until: string) => `Cleanest hours: ${from} to ${until}.`,
  driversTitle: 'What drives this forecast',
  drivers: (expected: string, usual: string) =>
    `The first 24 hours average ${expected} µg/m³, against ${usual} over the last month. The model puts the difference down to:`,
  effects: {
    recent_air: 'The air of the last days, and the calendar',
    origin: 'Where the air came from',
    weather: 'The weather so far',
    weather_forecast: 'The forecast weather',
    air_quality_forecast: "The CAMS model's forecast",
  } satisfies Record<Effect, string>,
  airPath: (when: string) => `The way of the air that arrived on ${when}.`,
  late: (age: string) =>
    `The readings are out of date: this forecast starts from one that was taken ${age}, so it is less sure.`,
  baseline: {
    persistence: 'There is no trained model yet. This is a baseline: the last reading, carried forward.',
    trailing_mean:
      "There is no trained model yet. This is a baseline: the last reading, fading into the last day's mean.",
    cams: "There is no trained model yet. This is a baseline: the last reading, fading into the CAMS computer model's forecast.",
  } satisfies Record<Baseline, string>,
  likelyMeans: 'Values are hourly means in µg/m³. Four outcomes in five should fall in the likely range.',
  origin: (when: string, side: Side, pace: Pace) =>
    `The air's route was nearest to this usual one (${when}): ${clusterName(side, pace)}.`,
  pastTitle: 'How past forecasts did',
  pastScore: (hours: number, error: string, covered: string) =>
    `Made ${hours} hours ahead: off by ${error} µg/m³ on average, and in the likely range ${covered} of the time.`,
  noPast: 'No forecast has reached its hour yet.',
  outcome: 'What happened',
  forecast: 'Forecast',
  range: 'Likely range',
  noForecast: 'There is no forecast for this city yet.',
  preparing: 'The first one is being prepared',
  steps: {
    ingest: 'Fetching the history',
    build: 'Building the features',
    train: 'Training a model',
    promote: 'Testing the model',
    predict: 'Forecasting',
  } satisfies Record<Step, string>,
  stepStatus: { running: 'under way', success: 'done', failed: 'failed, and will be tried again' },
  simulated: 'Simulated data. These numbers say nothing about the real air.',
  modelOutput: 'These numbers come from the CAMS computer model, not from monitors. The real air can differ widely.',
  stale: (age: string) => `This forecast is out of date: its last reading was ${age}. Do not rely on it.`,
  degraded: 'Some weather or model data is missing, so this forecast is less sure than usual.',
  offline: 'The service cannot check for a newer forecast at the moment.',
  times: (zone: string) => `Times are local (${zone}).`,
  data: 'Data',
  ownData: "the operator's own files",
  simulatedData: 'simulated by AIS',
  disclaimer: 'This is not medical advice.',
};

export type Words = typeof en;

const VI_SIDES = ['bắc', 'đông bắc', 'đông', 'đông nam', 'nam', 'tây nam', 'tây', 'tây bắc'];
const VI_PACES = { slow: 'chậm', moderate: 'vừa phải', fast: 'nhanh' };

const vi: Words = {
  locale: 'vi-VN',
  ownName: 'Tiếng Việt',
  title: (city) => `PM2.5 tại ${city}`,
  city: 'Thành phố',
  show: 'Xem',
  now: 'Hiện tại',
  lastKnown: 'Số liệu gần nhất',
  indexName: en.indexName,
  categories: (method) =>
    method === 'vn_aqi'
      ? ['Tốt', 'Trung bình', 'Kém', 'Xấu', 'Rất xấu', 'Nguy hại']
      : ['Tốt', 'Trung bình', 'Có hại cho nhóm nhạy cảm', 'Có hại', 'Rất có hại', 'Nguy hại'],
  advice: [
    'Thích hợp để ra ngoài.',
    'Hầu hết mọi người có thể ra ngoài bình thường.',
    'Trẻ em, người cao tuổi và người bệnh tim, phổi nên giảm vận động ngoài trời.',
    'Mọi người nên hạn chế vận động mạnh ngoài trời.',
    'Tránh vận động ngoài trời và nên đóng cửa sổ.',
    'Nên ở trong nhà nếu có thể.',
  ],
  warning: (isLikely, from, until) =>
    `Không khí ${isLikely ? 'nhiều khả năng' : 'có thể'} ô nhiễm từ ${from ?? 'bây giờ'} ${until ? `đến ${until}` : 'trở đi'}.`,
  again: (when) => `Ô nhiễm có thể trở lại lúc ${when}.`,
  noWarning: (level, until) => `Không có cảnh báo: dự kiến PM2.5 dưới ${level} µg/m³ đến ${until}.`,
  clearing: (level, from) => `Không khí hiện đang ô nhiễm, dự kiến xuống dưới ${level} µg/m³ từ ${from}.`,
  cannotTell: 'Hiện chưa thể loại trừ khả năng không khí ô nhiễm.',
  doubted: (pm25, when) =>
    `Số đo ${pm25} µg/m³ (${when}) chưa được xác nhận: có thể trạm đo bị lỗi. Nếu số đo này đúng, không khí xấu hơn nhiều so với trên trang này.`,
  outsideTraining: 'Mức ô nhiễm nằm ngoài phạm vi mà mô hình đã học nên dự báo kém chắc chắn hơn bình thường.',
  chance: (percent, level) => `Khả năng đạt từ ${level} µg/m³ trong từng giờ lên tới ${percent}.`,
  chanceOf: (level) => `Khả năng ${level}+`,
  peak: (pm25, when) => `Cao nhất: ${pm25} µg/m³, lúc ${when}.`,
  curveTitle: 'Hai ngày qua và ba ngày tới, đơn vị µg/m³',
  colours: (index) => `Màu theo thang ${index}, áp dụng cho từng giờ.`,
  everyHour: 'Bảng số liệu từng giờ',
  hourHeading: 'Giờ',
  daysTitle: 'Từng ngày',
  onAverage: 'µg/m³ trung bình',
  cleanest: (from, until) => `Khung giờ sạch nhất: ${from} đến ${until}.`,
  driversTitle: 'Các yếu tố chi phối dự báo',
  drivers: (expected, usual) =>
    `Trung bình 24 giờ đầu là ${expected} µg/m³, so với ${usual} của tháng qua. Theo mô hình, chênh lệch là do:`,
  effects: {
    recent_air: 'Không khí mấy ngày qua và thời điểm',
    origin: 'Nơi khối khí đi qua',
    weather: 'Thời tiết vừa qua',
    weather_forecast: 'Thời tiết dự báo',
    air_quality_forecast: 'Dự báo của mô hình CAMS',
  },
  airPath: (when) => `Đường đi của khối khí đến nơi lúc ${when}.`,
  late: (age) => `Số liệu đo đến chậm: dự báo này bắt đầu từ số liệu ${age} nên kém chắc chắn hơn.`,
  baseline: {
    persistence: 'Chưa có mô hình được huấn luyện. Đây là dự báo cơ sở: giữ nguyên số liệu đo gần nhất.',
    trailing_mean:
      'Chưa có mô hình được huấn luyện. Đây là dự báo cơ sở: từ số liệu đo gần nhất, dần trở về mức trung bình của ngày qua.',
    cams: 'Chưa có mô hình được huấn luyện. Đây là dự báo cơ sở: từ số liệu đo gần nhất, dần theo dự báo của mô hình CAMS.',
  },
  likelyMeans:
    'Số liệu là trung bình giờ, đơn vị µg/m³. Cứ năm lần thì khoảng bốn lần giá trị thực nằm trong khoảng dự báo.',
  origin: (when, side, pace) =>
    `Đường đi thường gặp giống khối khí này nhất (${when}): từ phía ${VI_SIDES[COMPASS.indexOf(side)]}, di chuyển ${VI_PACES[pace]}.`,
  pastTitle: 'Độ chính xác của các dự báo trước',
  pastScore: (hours, error, covered) =>
    `Dự báo trước ${hours} giờ: lệch trung bình ${error} µg/m³, nằm trong khoảng dự báo ${covered} số lần.`,
  noPast: 'Chưa có dự báo nào đến giờ để đối chiếu.',
  outcome: 'Thực tế',
  forecast: 'Dự báo',
  range: 'Khoảng dự báo',
  noForecast: 'Chưa có dự báo cho thành phố này.',
  preparing: 'Đang chuẩn bị bản dự báo đầu tiên',
  steps: {
    ingest: 'Tải dữ liệu quá khứ',
    build: 'Tính các đặc trưng',
    train: 'Huấn luyện mô hình',
    promote: 'Kiểm tra mô hình',
    predict: 'Dự báo',
  },
  stepStatus: { running: 'đang thực hiện', success: 'đã xong', failed: 'bị lỗi, sẽ được thử lại' },
  simulated: 'Dữ liệu mô phỏng. Các con số này không phản ánh không khí thực tế.',
  modelOutput: 'Các con số này lấy từ mô hình CAMS, không phải từ trạm quan trắc. Không khí thực tế có thể khác nhiều.',
  stale: (age) => `Dự báo này đã cũ: số liệu cuối cùng có từ ${age}. Không nên dựa vào dự báo này.`,
  degraded: 'Thiếu một phần dữ liệu thời tiết hoặc mô hình nên dự báo kém chắc chắn hơn bình thường.',
  offline: 'Hiện dịch vụ không thể kiểm tra dự báo mới hơn.',
  times: (zone) => `Giờ địa phương (${zone}).`,
  data: 'Dữ liệu',
  ownData: 'tệp của đơn vị vận hành',
  simulatedData: 'do AIS mô phỏng',
  disclaimer: 'Đây không phải là lời khuyên y tế.',
};

export const WORDS: Record<Language, Words> = { en, vi };
