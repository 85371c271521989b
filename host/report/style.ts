export const STYLE: string = `
:root { color: #1c2430; background: #f5f6f8; font: 15px/1.5 system-ui, sans-serif; }
body { max-width: 1080px; margin: 0 auto; padding: 24px 16px 48px; }
h1 { font-size: 26px; margin: 0; }
h1, p, figcaption, label { overflow-wrap: anywhere; }
h2 { font-size: 18px; margin: 0 0 2px; }
p { margin: 0 0 14px; color: #566070; }
section { background: #fff; border: 1px solid #e1e4ea; border-radius: 8px; padding: 18px 20px; margin-top: 16px; }
#warnings { border-color: #b07800; background: #fdf7e7; overflow-wrap: anywhere; }
#warnings ul { margin: 4px 0 0; }
#warnings summary { font-size: inherit; }
.rates td.aside { text-align: left; white-space: normal; color: #566070; padding-top: 16px; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
.rates { width: 100%; }
.rates th, .rates td { padding: 5px 10px; text-align: right; white-space: nowrap; border-top: 1px solid #edeff3; }
.rates thead th { border: 0; color: #566070; font-weight: 500; font-size: 13px; }
.rates .name { text-align: left; }
.rates .plot { width: 34%; min-width: 120px; }
.track { position: relative; height: 14px; }
.track div { position: absolute; box-sizing: border-box; }
.bar { height: 100%; border-radius: 0 2px 2px 0; opacity: 0.8; }
.whisker { top: 3px; height: 8px; border-inline: 1px solid; background: linear-gradient(#1c2430 0 0) center / 100% 1px no-repeat; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 18px; margin-bottom: 10px; }
.legend label { cursor: pointer; }
.charts, .pictures { display: grid; gap: 18px 22px; grid-template-columns: repeat(auto-fill, minmax(290px, 1fr)); }
figure { margin: 0; min-width: 0; }
figcaption { font-weight: 600; font-size: 14px; margin-bottom: 4px; }
.chart { position: relative; height: 230px; }
.charts figure:first-child { grid-column: 1 / -1; }
.charts figure:first-child .chart { height: 360px; }
select { font: inherit; margin: 0 0 10px 6px; padding: 2px 6px; max-width: 80%; }
.confusion { font-size: 13px; }
.confusion th { font-weight: 500; padding: 4px 8px; text-align: right; white-space: nowrap; }
.confusion thead th { vertical-align: bottom; text-align: center; padding: 6px 0; }
.confusion thead th * { writing-mode: sideways-lr; }
.confusion tbody td { min-width: 26px; width: 46px; height: 28px; text-align: center; border: 1px solid #edeff3; }
.confusion .corner { color: #566070; vertical-align: bottom; padding: 6px 8px; white-space: nowrap; }
.right { background: rgb(0 90 150 / var(--depth)); }
.wrong { background: rgb(190 50 0 / var(--depth)); }
.deep { color: #fff; }
.picture { display: grid; grid-template-columns: 44px minmax(0, 1fr); font-size: 11px; color: #566070; }
.picture canvas { width: 100%; height: 170px; border-radius: 3px; }
.hertz { position: relative; }
.hertz span { position: absolute; right: 5px; transform: translateY(50%); white-space: nowrap; }
.seconds { grid-column: 2; display: flex; justify-content: space-between; }
.scale { display: flex; align-items: center; gap: 8px; font-size: 12px; color: #566070; margin-top: 12px; }
.scale div { width: 180px; height: 10px; border-radius: 2px; }
summary { cursor: pointer; font-size: 18px; font-weight: 700; }
`;
