/** The demo's rooms: an invented community around an invented weather station, Petrel. */

import { BUILDS, GARDEN, GENERAL, HELP, type Scene, WORLD } from "./scenes.ts";

/** One room, and what is said in it. */
export interface DemoRoom {
  readonly local: string;
  readonly name: string;
  readonly description: string;
  readonly subject: string;
  /** The first is the latest. */
  readonly scenes: readonly Scene[];
  /** The most scenes in a day. */
  readonly bustle: number;
}

export const ROOMS: readonly DemoRoom[] = [
  {
    local: "petrel",
    name: "Petrel",
    description: "The open weather station: builds, firmware and what the sky is doing",
    subject: "Firmware 2.4 is out. Group build on Saturday, bring a soldering iron",
    scenes: GENERAL,
    bustle: 20,
  },
  {
    local: "help",
    name: "Help desk",
    description: "No question is too small. Say which board you have, and stay for the answer",
    subject: "Just ask. Logs of your station help",
    scenes: HELP,
    bustle: 9,
  },
  {
    local: "world",
    name: "Around the world",
    description: "Stations everywhere, in any language",
    subject: "Hello · Hola · こんにちは · مرحبا",
    scenes: WORLD,
    bustle: 4,
  },
  {
    local: "garden",
    name: "Garden",
    description: "What the numbers mean for the tomatoes",
    subject: "Frost watch",
    scenes: GARDEN,
    bustle: 3,
  },
  {
    local: "builds",
    name: "Build reports",
    description: "",
    subject: "The bot speaks, people listen",
    scenes: BUILDS,
    bustle: 5,
  },
];
