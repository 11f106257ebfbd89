import "./patterns.ts";
