/** Invented conversation. */

/** What else happens to a message. */
export interface Twist {
  readonly reactions?: readonly string[];
  /** It replies to the turn of this number, counted from 0. */
  readonly repliesTo?: number;
  readonly correction?: string;
  readonly retracted?: boolean;
  /** A moderator's reason. */
  readonly moderated?: string;
}

export type Turn = readonly [nick: string, text: string, twist?: Twist];
export type Scene = readonly Turn[];

export const GENERAL: readonly Scene[] = [[
  ["marram", "Firmware 2.4 is out! Notes: https://petrel.example/releases/2.4", {
    reactions: ["🎉", "🎉", "🎉", "🚀"],
  }],
  ["marram", "The radio now sleeps between readings, so a battery should last the winter."],
  ["juniper", "Flashed the roof station. Idle current fell from 4.1 mA to 0.6", {
    reactions: ["👏", "👏"],
  }],
  ["okra", "Does the rain gauge need calibrating again?"],
  ["marram", "No, it keeps its settings. To be sure:\n```\npetrel show rain.mm_per_tip\n```", {
    repliesTo: 3,
  }],
  ["okra", "/me climbs the ladder with a laptop"],
  ["tansy", "Pressure is down 9 hPa in three days", {
    correction: "Pressure is down 9 hPa in three hours. Be quick up there",
  }],
  ["okra", "Done, and still dry 🌂", { reactions: ["😄"] }],
], [
  ["sorrel", "Gust of 94 km/h at the harbour station last night"],
  ["juniper", "Did the anemometer survive?"],
  ["sorrel", "The cups did. The mast has a new shape", { reactions: ["😬", "😬"] }],
  ["tansy", "Three guy wires, a third of the way down. Mine has stood for four winters"],
], [
  ["fennel", "Which filament do you print the radiation shield in?"],
  ["marram", "White ASA. PLA sags by August"],
  ["quince", "> PLA sags by August\nBy June, where I live", { repliesTo: 1, reactions: ["☀️"] }],
  ["fennel", "ASA it is, thanks"],
], [
  ["quince", "my wifi password is on the sticker, one moment", { retracted: true }],
  ["quince", "Wrong window, sorry"],
  ["okra", "We saw nothing"],
], [
  ["deals4u", "Cheap followers, today only", { moderated: "Spam" }],
  ["tansy", "Anyway. Who is coming to the group build on Saturday?"],
  ["fennel", "Me, with two kits and a cake", { reactions: ["🍰", "🍰", "❤️"] }],
  ["sorrel", "I'll bring the spare soldering irons"],
], [
  ["juniper", "Morning! Fog so thick that the light sensor thinks it is still night"],
  ["sorrel", "Clear here, and −3 °C"],
  ["juniper", "The map has 412 stations now: https://petrel.example/map"],
], [
  ["okra", "A spider has moved into the rain gauge again"],
  ["marram", "That explains the drought in your data"],
  ["okra", "A bit of mesh over the funnel, and the lease is over"],
]];

export const HELP: readonly Scene[] = [[
  ["newleaf", "My humidity reads 100% all day. Is the sensor dead?"],
  ["tansy", "Probably just wet. Run `petrel heat humidity` and wait ten minutes"],
  ["newleaf", "62% now. Thank you!", { reactions: ["👍"] }],
], [
  ["bramble", "The station drops off the network every night at about two"],
  ["juniper", "What does the battery say just before?"],
  ["bramble", "```\n01:50 battery 3.21 V\n01:55 battery 3.08 V\n02:00 brown-out\n```"],
  ["juniper", "There it is. Is the solar panel in shade in the afternoon?"],
  ["bramble", "/me looks at the walnut tree"],
], [
  ["newleaf", "Why is my pressure 30 hPa below the airport's?"],
  [
    "sorrel",
    "They reduce it to sea level. Set your altitude: https://petrel.example/docs/altitude",
  ],
]];

export const WORLD: readonly Scene[] = [[
  ["さくら", "東京は今日も晴れです。気圧は1018ヘクトパスカル。"],
  ["小雨", "北京今天下雪了，雨量计需要加热吗？"],
  ["marram", "A small heater helps, or the snow is only counted when it melts", { repliesTo: 1 }],
  ["نسيم", "مرحبا! درجة الحرارة في عمّان اليوم ١٢ درجة، والرياح خفيفة."],
  ["Zoë", "Première gelée à Besançon ce matin, café obligatoire", { reactions: ["☕", "☕"] }],
], [
  ["טל", "בוקר טוב, ירד גשם כל הלילה בחיפה."],
  ["brisa", "¡Qué envidia! Aquí en Almería no llueve desde marzo"],
  ["Jörð", "Grüße aus dem Nebel. Der Windmesser ist eingefroren"],
]];

export const GARDEN: readonly Scene[] = [[
  ["fennel", "Dew point is below zero and the sky is clear. Cover your seedlings"],
  ["quince", "Fleece is on. The lemon tree is in the kitchen", { reactions: ["🍋"] }],
], [
  ["okra", "The soil probe says water, the forecast says wait"],
  ["tansy", "The tomatoes cannot read the forecast"],
  ["okra", "/me fetches the can"],
]];

export const BUILDS: readonly Scene[] = [
  [["buildbot", "main passed on all four boards: https://petrel.example/builds"]],
  [
    ["buildbot", "main failed: `test_rain_counter_wraps`"],
    ["marram", "Mine. Fixing"],
    ["buildbot", "main passed on all four boards"],
  ],
];

/** What is said while the demo runs. */
export const LIVE_REMARKS = [
  "Wind is turning north-west here",
  "First drops on the gauge",
  "This page follows the room live, by the way",
  'Try the search, for example "rain gauge" -spider',
  "Pressure is rising again",
  "Rainbow over the harbour 🌈",
];
